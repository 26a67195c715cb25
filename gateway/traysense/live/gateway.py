"""Joins the link, the columns, our own server, the page and the historian."""

import asyncio
import logging
from collections.abc import Callable, Iterator
from contextlib import AsyncExitStack, closing, contextmanager
from functools import partial

import filelock

from traysense.board import Board, Condition
from traysense.configuration import Site
from traysense.dcs import DcsLink
from traysense.historian import Historian
from traysense.live import schedule
from traysense.live.chores import Chore
from traysense.live.column import LiveColumn
from traysense.live.lab_feed import LabFeed
from traysense.live.lab_folder import LabFolder
from traysense.live.recorder import Recorder
from traysense.live.schedule import NoLink, Tick
from traysense.live.warmup import warm_up
from traysense.live.worker import Patience, Worker
from traysense.opcua.tasks import cancel
from traysense.security import Accounts
from traysense.server import NodeServer
from traysense.web import serving
from traysense_schemas.errors import InputError
from traysense_schemas.records import Event

log = logging.getLogger(__name__)


async def serve(site: Site, stop: asyncio.Event, started: Callable[[Board], None] | None = None) -> None:
    """Run the gateway until `stop` is set. Raises InputError if it cannot start.

    `started` is called once the page and the nodes are served, and the DCS is being called.
    """
    with _own_data_folder(site), Historian(site) as historian:
        await _Gateway(site, historian).run(stop, started)


@contextmanager
def _own_data_folder(site: Site) -> Iterator[None]:
    """The operating system holds the lock, so it ends with the process, however that ends."""
    lock = filelock.FileLock(site.data_dir / "gateway.lock")
    try:
        site.data_dir.mkdir(parents=True, exist_ok=True)
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(f"{site.data_dir}: another gateway is already running on this data folder") from None
    except OSError as fault:
        raise InputError(
            f"{site.path}: gateway.data_dir: cannot use {site.data_dir}: {fault.strerror}"
        ) from None
    try:
        yield
    finally:
        lock.release()


class _Gateway:
    def __init__(self, site: Site, historian: Historian) -> None:
        self._site = site
        self._historian = historian
        self._board = Board(site, historian, self._set_parameter)
        self._recorder = Recorder(self._board)
        self._patience = Patience()
        self._columns: dict[str, LiveColumn] = {}
        self._latest: Tick | NoLink | None = None

    async def run(self, stop: asyncio.Event, started: Callable[[Board], None] | None) -> None:
        site, accounts = self._site, Accounts(self._site.data_dir)
        async with AsyncExitStack() as stack:
            stack.enter_context(self._patience.listening())
            stack.enter_context(self._recorder.running())
            server = await stack.enter_async_context(
                NodeServer(site, accounts, self._set_parameter, self._historian.values)
            )
            # After the nodes, so that whoever gets an answer from /healthz can also connect to them.
            await stack.enter_async_context(serving(self._board, accounts))
            log.info("serving the page at %s", site.config.web.url)
            await self._warm_up(stop)
            if stop.is_set():
                return
            link = await stack.enter_async_context(DcsLink(site))
            for name, plan in site.columns.items():
                self._columns[name] = LiveColumn(
                    plan, link, self._board, self._recorder, self._patience, server.publish
                )
            for chore in self._laboratory_chores():
                stack.callback(chore.stop, 1.0)
            if started:
                started(self._board)
            await self._scan_until(stop, link, server)
        log.info("stopped")

    async def _warm_up(self, stop: asyncio.Event) -> None:
        """Before connecting, so that no tick is lost to the compiler."""
        log.info("preparing the blocks; the first start compiles them, which can take a minute")
        for plan in self._site.columns.values():
            if not stop.is_set():
                with closing(Worker(f"warm-up of {plan.name}")) as worker:
                    await self._patience.run(worker, partial(warm_up, plan), stop.is_set)

    def _laboratory_chores(self) -> Iterator[Chore]:
        book = self._historian.lab
        feed = LabFeed(book, {name: column.stepper for name, column in self._columns.items()})
        yield Chore("laboratory feed", feed.poll, 0.25)
        if folder := self._site.config.gateway.lab_folder:
            watched = LabFolder(self._site, self._site.path.parent / folder.expanduser(), book)
            yield Chore("laboratory folder", watched.look, 1.0)

    async def _scan_until(self, stop: asyncio.Event, link: DcsLink, server: NodeServer) -> None:
        """If any part fails, the others still let go of the DCS before the fault is raised."""
        config = self._site.config
        if config.dcs.clock:
            ticking = schedule.by_dcs_clock(link, self._dispatch)
        else:
            ticking = schedule.by_wall_clock(link, config.gateway.scan_seconds, self._dispatch)
        columns = [asyncio.create_task(column.run()) for column in self._columns.values()]
        others = [asyncio.create_task(job) for job in (stop.wait(), ticking, self._show_health(link, server))]
        try:
            ended, _ = await asyncio.wait([*columns, *others], return_when=asyncio.FIRST_COMPLETED)
        finally:
            for column in self._columns.values():
                column.stop()
            await cancel(*others, patience=0.2)
            await asyncio.wait(columns)
            self._audit("stop", "the gateway stopped")
        for task in (*ended, *columns):
            task.result()

    def _dispatch(self, moment: Tick | NoLink) -> None:
        before, self._latest = self._latest, moment
        # At once, so that the readiness never lags behind the results.
        self._board.link = Condition(False, moment.cause) if isinstance(moment, NoLink) else Condition(True)
        if before is None:
            self._audit("start", f"configuration {self._site.digest}")
        elif moment.time < before.time:
            self._audit("clock", "the clock was set back", moment.time - before.time)
        if isinstance(moment, NoLink) != isinstance(before, NoLink):
            self._audit("link", moment.cause if isinstance(moment, NoLink) else "the DCS answers again")
        for column in self._columns.values():
            column.offer(moment)

    async def _show_health(self, link: DcsLink, server: NodeServer) -> None:
        board, shown = self._board, None
        while True:
            board.link = Condition(not link.fault, link.fault)
            health = (board.link.ok, board.storage.ok, board.dropped)
            if health != shown:
                await server.publish_gateway(link_ok=health[0], storage_ok=health[1], dropped_scans=health[2])
                shown = health
            await asyncio.sleep(0.1)

    def _audit(self, action: str, cause: str, value: float | None = None) -> None:
        """Under the DCS's clock there is no time to give an event before the first tick."""
        if self._latest is not None:
            time = self._board.now() if action == "stop" else self._latest.time
            self._recorder.audit(Event(time, "gateway", action, cause, value))

    async def _set_parameter(self, name: str, value: float, user: str) -> None:
        column = self._columns.get(name.partition(".")[0])
        if column is None:
            raise InputError(f"{name} cannot be changed now")
        column.set_parameter(name, value, user)
