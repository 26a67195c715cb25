"""The contracts. The names exported here are the public API for plugins (see docs/plugins.md)."""

from traysense_schemas.block import Block, Input, Outcome, Output, Scan, Settings
from traysense_schemas.column import Column, Feed, Instrument, Sheet
from traysense_schemas.errors import SettingsError
from traysense_schemas.fitting import Adjustable, Evidence, Sample
from traysense_schemas.readings import LabResult, Quality

__all__ = [
    "Adjustable",
    "Block",
    "Column",
    "Evidence",
    "Feed",
    "Input",
    "Instrument",
    "LabResult",
    "Outcome",
    "Output",
    "Quality",
    "Sample",
    "Scan",
    "Settings",
    "SettingsError",
    "Sheet",
]
