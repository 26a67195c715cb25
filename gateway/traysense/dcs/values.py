"""From OPC UA's DataValues to our readings."""

import math
from datetime import UTC, datetime
from typing import Any

from asyncua import ua

from traysense.dcs.faults import status_name
from traysense_schemas.readings import Quality, Reading

MISSING = "is not on the DCS"

_NO_SUCH_NODE = (ua.StatusCodes.BadNodeIdUnknown, ua.StatusCodes.BadNodeIdInvalid)


def content(data: ua.DataValue) -> Any:
    """The bare value; None if there is none, or if it is Bad."""
    if data.Value is None or (data.StatusCode and data.StatusCode.is_bad()):
        return None
    return data.Value.Value


def _status_fault(status: ua.StatusCode | None) -> str:
    if status is None or status.is_good():
        return ""
    return MISSING if status.value in _NO_SUCH_NODE else f"has status {status_name(status.value)}"


def reading_of(data: ua.DataValue) -> Reading:
    """A number that comes with a Bad status is dropped here: servers leave the last good one in place."""
    fault = _status_fault(data.StatusCode)
    value = content(data)
    if value is None or data.Value is None:
        return Reading.bad(fault or "has no value")
    if isinstance(value, list):
        return Reading.bad("is an array, not one number")
    if not isinstance(value, int | float):
        return Reading.bad(f"is a {data.Value.VariantType.name}, not a number")
    if not math.isfinite(value):
        return Reading.bad(f"is {value}, not a number")
    return Reading(float(value), Quality.UNCERTAIN if fault else Quality.GOOD, fault)


def time_of(data: ua.DataValue) -> float:
    """Seconds since 1970 from a clock tag. Raises ValueError, worded to follow the tag's name."""
    if fault := _status_fault(data.StatusCode):
        raise ValueError(fault)
    value = content(data)
    if not isinstance(value, datetime):
        raise ValueError("is not a DateTime")
    if not 1970 <= value.year < 9999:  # OPC UA's earliest and latest dates mean "none"
        raise ValueError("has not been set")
    return value.replace(tzinfo=value.tzinfo or UTC).timestamp()
