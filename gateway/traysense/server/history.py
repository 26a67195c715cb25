"""HistoryRead of raw values (OPC 10000-11), from the historian."""

import asyncio
import logging
import math
import struct
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from asyncua import ua

from traysense.opcua.door import ServiceError
from traysense.server.model import has_history
from traysense.server.values import data_value, status
from traysense_schemas.records import ResultSpec

History = Callable[[str, float, float, int, bool], Sequence[Sequence[Any]]]
"""(result's name, start, end, limit, newest first) -> rows that begin with time, value and quality.

Both ends are included. It may block.
"""

MOST_NODES = 100
MOST_VALUES = 20_000
"""In one answer, shared among its nodes. A continuation point leads to the rest."""

_EARLIEST, _LATEST = 0.0, datetime(9999, 1, 1, tzinfo=UTC).timestamp()
_CONTINUATION = struct.Struct("<d")
"""The time of the next value. It is all the state there is, so an abandoned read costs nothing."""

_log = logging.getLogger(__name__)


class _Span(NamedTuple):
    """In the order asked for: `first` is the later time when `backward`."""

    first: float
    last: float
    backward: bool
    with_last: bool


def _span(details: ua.ReadRawModifiedDetails) -> _Span:
    start, end = _seconds(details.StartTime), _seconds(details.EndTime)
    if start is None:
        return _Span(_LATEST if end is None else end, _EARLIEST, True, True)
    if end is None:
        return _Span(start, _LATEST, False, True)
    return _Span(start, end, start > end, with_last=details.ReturnBounds or start == end)


def _seconds(moment: datetime | None) -> float | None:
    """OPC UA's earliest date means "not given"."""
    if moment is None or moment.year <= 1601:
        return None
    return min(max(moment.replace(tzinfo=UTC).timestamp(), _EARLIEST), _LATEST)


class HistoryReader:
    def __init__(self, history: History, specs: Mapping[ua.NodeId, ResultSpec]) -> None:
        self._history = history
        self._specs = specs
        self._turn = asyncio.Lock()  # clients must not take up the threads that scans and storage need

    async def read(self, request: ua.HistoryReadParameters) -> list[ua.HistoryReadResult]:
        details = request.HistoryReadDetails
        if not isinstance(details, ua.ReadRawModifiedDetails) or details.IsReadModified:
            raise ServiceError(ua.StatusCodes.BadHistoryOperationUnsupported)
        if not request.NodesToRead:
            raise ServiceError(ua.StatusCodes.BadNothingToDo)
        if len(request.NodesToRead) > MOST_NODES:
            raise ServiceError(ua.StatusCodes.BadTooManyOperations)
        if request.ReleaseContinuationPoints:
            return [ua.HistoryReadResult() for _ in request.NodesToRead]
        limit = min(details.NumValuesPerNode or MOST_VALUES, MOST_VALUES // len(request.NodesToRead))
        async with self._turn:
            return [
                await asyncio.to_thread(self._read_one, item, _span(details), limit)
                for item in request.NodesToRead
            ]

    def _read_one(self, item: ua.HistoryReadValueId, span: _Span, limit: int) -> ua.HistoryReadResult:
        spec = self._specs.get(item.NodeId)
        if spec is None or not has_history(spec):
            return ua.HistoryReadResult(status("BadHistoryOperationUnsupported"))
        low, high = sorted((span.first, span.last))
        if point := item.ContinuationPoint:
            resume = _CONTINUATION.unpack(point)[0] if len(point) == _CONTINUATION.size else math.nan
            if not low <= resume <= high:
                return ua.HistoryReadResult(status("BadContinuationPointInvalid"))
            low, high = (low, resume) if span.backward else (resume, high)
        try:
            rows = self._history(spec.name, low, high, limit + 1, span.backward)
        except Exception as fault:  # the storage's outage is told by whoever stores
            _log.debug("HistoryRead of %s failed: %s", spec.name, fault)
            return ua.HistoryReadResult(status("BadResourceUnavailable"))
        rows = [row for row in rows if span.with_last or row[0] != span.last]
        values = []
        for time, value, quality, *_ in rows[:limit]:
            scanned = datetime.fromtimestamp(time, UTC)
            values.append(data_value(spec, value, quality, scanned, scanned))
        result = ua.HistoryReadResult(status("Good" if values else "GoodNoData"))
        result.HistoryData = ua.HistoryData(values)
        result.ContinuationPoint = _CONTINUATION.pack(rows[limit][0]) if len(rows) > limit else None
        return result
