"""Why a reading is not used."""

from typing import Literal, NamedTuple

from traysense_schemas.readings import Reading

MISSING = Reading.bad("has no value")

Check = Literal["status", "range", "frozen", "jump", "erratic", "mode", "balance"]


class Refusal(NamedTuple):
    check: Check
    words: str
    """To follow the tag's name."""


class Fault(NamedTuple):
    since: float
    """When the tag was last known to be right."""
    check: Check
    reason: str
    """Names the tag."""
