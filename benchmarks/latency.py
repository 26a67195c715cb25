"""From a scan's start to a client's notification, beside a bare asyncua relay of the same tags.

Each follows a DCS's clock in a process of its own. A scan starts when the DCS is asked for its tags.
The client asks to be notified at once. With a publishing interval, what is measured is mostly the phase
between its timer and the clock's, which is set by chance at the start and then stays.
The two take turns, so that whatever else the computer does falls on both alike.
"""

import asyncio
import gc
import multiprocessing
import random
import tempfile
import time
from contextlib import asynccontextmanager
from pathlib import Path

import numpy as np
from asyncua import Client, Server, ua
from asyncua.common.callback import CallbackType

from tests.live.installation import ESTIMATE, Installation
from tests.mock_dcs import NAMESPACE, MockDcs, free_port
from tests.support import example
from traysense import examples
from traysense.simulator.unit import SimulatedUnit

CLOCK_MS = 10  # as the gateway follows it
SETTLING = 40  # scans, left out of the figures


class Notified(asyncio.Queue):
    def datachange_notification(self, *_):
        self.put_nowait(time.perf_counter())


async def relay(dcs_url, url, tags, ready):
    server = Server()
    await server.init()
    server.set_endpoint(url)
    server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
    index = await server.register_namespace("urn:traysense")
    copies = [await server.nodes.objects.add_variable(ua.NodeId(tag, index), tag, 0.0) for tag in tags]
    async with server, Client(dcs_url) as client:
        index, ticks = await client.get_namespace_index(NAMESPACE), Notified()
        sources = [client.get_node(ua.NodeId(tag, index)) for tag in tags]
        subscription = await client.create_subscription(CLOCK_MS, ticks)
        await subscription.subscribe_data_change(client.get_node(ua.NodeId("CLOCK", index)))
        ready.set()
        while await ticks.get():
            for copy, value in zip(copies, await client.read_attributes(sources), strict=True):
                await server.write_attribute_value(copy.nodeid, value)


def run_relay(*arguments):
    asyncio.run(relay(*arguments))


class Stopwatch:
    """Of the way from one DCS to one client."""

    def __init__(self, dcs):
        self.dcs, self.notified, self.asked_at, self.milliseconds = dcs, Notified(), 0.0, []
        dcs.server.subscribe_server_callback(CallbackType.PreRead, self.note)

    def note(self, event, _):
        if any(item.NodeId.Identifier == "TI049" for item in event.request_params.NodesToRead):
            self.asked_at = time.perf_counter()

    async def watch(self, client, name):
        node = client.get_node(ua.NodeId(name, await client.get_namespace_index("urn:traysense")))
        await (await client.create_subscription(0, self.notified)).subscribe_data_change(node)

    async def scan(self, now, readings):
        while not self.notified.empty():
            self.notified.get_nowait()
        for tag, reading in readings.items():
            await self.dcs.set(tag, reading.value)
        await self.dcs.set_clock(now)
        self.milliseconds.append(1000 * (await self.notified.get() - self.asked_at))


@asynccontextmanager
async def relaying(dcs, tags):
    """Gives a client of the relay."""
    processes, url = multiprocessing.get_context("spawn"), f"opc.tcp://127.0.0.1:{free_port()}"
    ready = processes.Event()
    process = processes.Process(target=run_relay, args=(dcs.url, url, list(tags), ready), daemon=True)
    process.start()
    try:
        await asyncio.to_thread(ready.wait, 120)
        async with Client(url) as client:
            yield client
    finally:
        process.kill()


async def measure(folder, scans):
    unit = SimulatedUnit(example("splitter").columns["splitter"], float(int(time.time())))
    tags = {tag: reading.value for tag, reading in unit.instruments.read().items()}
    async with MockDcs(tags, clock=unit.time) as one, MockDcs(tags, clock=unit.time) as other:
        site = Installation(folder, examples.text("splitter"), one)
        watches = [Stopwatch(one), Stopwatch(other)]
        async with site.running(), relaying(other, tags) as client:
            await watches[0].watch(site.client, ESTIMATE)
            await watches[1].watch(client, "TI049")
            gc.freeze()  # or this process's own pauses would be measured
            await asyncio.sleep(2)
            chance = random.Random(0)
            for _ in range(SETTLING + scans):
                unit.advance(60)
                readings = unit.instruments.read()
                for watch in watches:
                    await asyncio.sleep(chance.uniform(0.03, 0.05))
                    await watch.scan(unit.time, readings)
    ours, bare = (np.percentile(watch.milliseconds[SETTLING:], [50, 99]) for watch in watches)
    print(f"{scans} scans of `splitter`, to a client that asks to be notified at once")
    print(f"Gateway: median {ours[0]:.1f} ms, 99th percentile {ours[1]:.1f} ms")
    print(f"Relay:   median {bare[0]:.1f} ms, 99th percentile {bare[1]:.1f} ms")
    print(f"Ratio of the 99th percentiles: {ours[1] / bare[1]:.2f} (target: at most 2)")


def main(scans=1000):
    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(measure(Path(folder), scans))


if __name__ == "__main__":
    main()
