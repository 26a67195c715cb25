"""The link to the DCS, which mends itself."""

import asyncio
import logging
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Self

from asyncua import ua

from traysense.configuration import Site
from traysense.dcs.connection import Access, Connection
from traysense.dcs.faults import LinkDown, LoginRefused
from traysense.dcs.tags import Tags
from traysense.dcs.values import content, time_of
from traysense.dcs.writer import DcsWriter
from traysense.opcua.tasks import cancel
from traysense_schemas.readings import Reading

WATCH_SECONDS = 1.0
RETRY_SECONDS = 1.0
RETRY_LOGIN_SECONDS = 30.0
FRESH_SECONDS = 1.0
"""A tag that has been quiet for longer is read: it may be steady, or its updates may have stopped."""
CLOCK_SECONDS = 0.01
"""How soon a tick of `dcs.clock` must be known, to keep up with 20 of them a second."""
MOST_CLOCK_SKEW = 60.0

_STATE = f"i={ua.ObjectIds.Server_ServerStatus_State}"
_SERVER_TIME = f"i={ua.ObjectIds.Server_ServerStatus_CurrentTime}"

_log = logging.getLogger(__name__)


class DcsLink:
    """An async context manager that connects, watches and reconnects in the background.

    It can only read. The right to write is `writer`, which exists only with `dcs.allow_writes`.
    """

    def __init__(self, site: Site) -> None:
        dcs = site.config.dcs
        self.fault = f"Connecting to the DCS at {dcs.url}"
        """Empty while the link is up."""
        self.writer = DcsWriter(self._connected, site.writes) if dcs.allow_writes else None
        self._access = Access.of(site)
        self._reads = site.reads
        self._read_ids = dict.fromkeys(site.reads.values())
        self._write_ids = set(site.writes.values())
        self._clock = dcs.clock_node
        self._period = site.config.gateway.scan_seconds
        self._last_tick: float | None = None
        self._clock_notifies = False
        self._tags: Tags | None = None
        self._up, self._down = asyncio.Event(), asyncio.Event()
        self._down.set()
        self._told: set[str] = set()

    async def __aenter__(self) -> Self:
        self._keeper = asyncio.create_task(self._keep_up(), name="DCS link")
        return self

    async def __aexit__(self, *_: object) -> None:
        await cancel(self._keeper, patience=2)  # long enough to close its session

    async def up(self) -> None:
        await self._up.wait()

    async def down(self) -> str:
        """Waits until the link is down, and gives the cause."""
        await self._down.wait()
        return self.fault

    async def read(self) -> dict[str, Reading]:
        """Every tag, afresh. Raises LinkDown."""
        tags = self._connected()
        return tags.readings(self._reads, await tags.read(self._read_ids))

    async def readings(self) -> dict[str, Reading]:
        """Every tag: as just notified, or else afresh. Raises LinkDown.

        What we also write is always read, since a notification may be older than our last write.
        """
        tags = self._connected()
        namespaces = tags.connection.namespaces
        fresh = min(FRESH_SECONDS, self._period)
        values = {
            node_id: value
            for node_id in self._read_ids
            if node_id not in self._write_ids and (value := tags.recent(node_id, fresh))
        }
        values |= await tags.read([node_id for node_id in self._read_ids if node_id not in values])
        if tags.connection.namespaces is not namespaces:
            return await self.read()
        return tags.readings(self._reads, values)

    async def tick(self) -> tuple[float, dict[str, Reading]]:
        """The time of `dcs.clock` and every tag afresh, once that clock is first seen or has moved a scan.

        A clock that goes back, as when a simulator restarts, has moved too. Waits through outages.
        """
        if self._clock is None:
            raise RuntimeError("dcs.clock is not set")
        while True:
            await self.up()
            with suppress(LinkDown):
                tags = self._connected()
                if not self._is_due(await self._glance(tags, self._clock)):
                    continue
                values = await tags.read([self._clock, *self._read_ids])
                now = self._clock_time(tags, self._clock, values)
                if self._is_due(now):
                    self._last_tick = now
                    return now, tags.readings(self._reads, values)
            await asyncio.sleep(CLOCK_SECONDS)

    def _is_due(self, now: float) -> bool:
        return self._last_tick is None or abs(now - self._last_tick) >= self._period - 0.001

    async def _glance(self, tags: Tags, clock: str) -> float:
        """The clock's time when it next notifies, or else when we have waited long enough to ask."""
        with suppress(TimeoutError):
            async with asyncio.timeout(0.25 if self._clock_notifies else CLOCK_SECONDS):
                await tags.notified.wait()
            tags.notified.clear()
            if value := tags.recent(clock, FRESH_SECONDS):
                with suppress(ValueError):
                    return time_of(value)
        return self._clock_time(tags, clock, await tags.read([clock]))

    def _clock_time(self, tags: Tags, clock: str, values: Mapping[str, ua.DataValue]) -> float:
        try:
            if clock not in values:
                raise ValueError(tags.unresolved[clock])
            return time_of(values[clock])
        except ValueError as fault:
            raise tags.connection.fail(LinkDown(f"The DCS's clock, {clock}, {fault}")) from None

    def _connected(self) -> Tags:
        if self._tags is None:
            raise LinkDown(self.fault)
        return self._tags

    async def _keep_up(self) -> None:
        lost: Connection | None = None
        while True:
            try:
                async with Connection(self._access) as connection:
                    if lost:
                        await connection.close_session_of(lost)
                    lost = connection
                    await self._use(connection)
            except LinkDown as fault:
                self._went_down(fault)
                await asyncio.sleep(RETRY_LOGIN_SECONDS if isinstance(fault, LoginRefused) else RETRY_SECONDS)

    async def _use(self, connection: Connection) -> None:
        """Ends only by raising."""
        clock = [self._clock] if self._clock else []
        try:
            with connection.guarded():
                tags = Tags(connection, [_STATE, _SERVER_TIME, *clock, *self._read_ids, *self._write_ids])
                await self._check_health(tags)
                await self._check_timestamps(tags)
                if clock:
                    self._clock_notifies = await tags.subscribe(clock, CLOCK_SECONDS)
                else:
                    await tags.subscribe(self._read_ids, min(FRESH_SECONDS, self._period) / 4)
                self._came_up(tags)
                while True:
                    with suppress(TimeoutError):
                        async with asyncio.timeout(WATCH_SECONDS):
                            await connection.failed.wait()
                    await self._check_health(tags)
        except LinkDown as fault:
            self._went_down(fault)  # now, not after the closing of a connection that may be frozen
            raise

    async def _check_health(self, tags: Tags) -> None:
        values = await tags.read([_STATE, self._clock] if self._clock else [_STATE])
        if state := content(values[_STATE]):
            name = ua.ServerState(state).name
            raise LinkDown(f"The DCS at {tags.connection.url} is not running: its state is {name}")
        if self._clock:
            self._clock_time(tags, self._clock, values)

    async def _check_timestamps(self, tags: Tags) -> None:
        """Scans take no time from the DCS's timestamps, so these faults earn only a warning."""
        values = await tags.read([_SERVER_TIME, *self._read_ids])
        with suppress(ValueError):
            skew = time_of(values.pop(_SERVER_TIME)) - time.time()
            if abs(skew) > MOST_CLOCK_SKEW and not self._clock:
                self._tell(f"The DCS's clock is {skew / 60:+.0f} minutes from ours; results carry our time")
        unstamped = [
            tag
            for tag, node_id in self._reads.items()
            if node_id in values
            and node_id not in self._write_ids
            and content(values[node_id]) is not None
            and values[node_id].SourceTimestamp is None
        ]
        if unstamped:
            self._tell(f"The DCS gives no timestamp for {len(unstamped)} of its tags, such as {unstamped[0]}")

    def _came_up(self, tags: Tags) -> None:
        _log.info("Connected to the DCS at %s", tags.connection.url)
        self._tags, self.fault = tags, ""
        self._told.clear()
        self._down.clear()
        self._up.set()

    def _went_down(self, fault: LinkDown) -> None:
        self._tags, self.fault = None, str(fault)
        self._tell(self.fault)
        self._up.clear()
        self._down.set()

    def _tell(self, message: str) -> None:
        """Once in each outage, however often we try again."""
        if message not in self._told and len(self._told) < 20:
            self._told.add(message)
            _log.warning("%s", message)
