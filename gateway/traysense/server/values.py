"""From results to OPC UA's DataValues."""

from datetime import datetime
from typing import Any

from asyncua import ua

from traysense_schemas.readings import Quality
from traysense_schemas.records import ResultSpec

TYPES = {
    "number": ua.VariantType.Double,
    "profile": ua.VariantType.Double,
    "text": ua.VariantType.String,
    "flag": ua.VariantType.Boolean,
}
"""By `ResultSpec.kind`."""


def status(name: str) -> ua.StatusCode:
    return ua.StatusCode(getattr(ua.StatusCodes, name))


_STATUSES = {quality: status(quality.name.capitalize()) for quality in Quality}


def data_value(
    spec: ResultSpec, value: Any, quality: Quality, scanned: datetime, now: datetime
) -> ua.DataValue:
    """A Bad result carries no value at all, so that a client which ignores status cannot show one."""
    if quality == Quality.BAD or value is None:
        return ua.DataValue(ua.Variant(None, ua.VariantType.Null), _STATUSES[Quality.BAD], scanned, now)
    if spec.kind == "profile":
        value = [float(each) for each in value]
    elif spec.kind == "number":
        value = float(value)
    elif spec.kind == "flag":
        value = bool(value)
    return ua.DataValue(ua.Variant(value, TYPES[spec.kind]), _STATUSES[quality], scanned, now)
