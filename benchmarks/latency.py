"""From a scan's start to a client's notification, beside a bare asyncua relay of the same tags.

Both follow the DCS's clock in a process of their own. A scan starts when the DCS is asked for its tags.
"""

import asyncio
import multiprocessing
import tempfile
import time
from pathlib import Path

import numpy as np
from asyncua import Client, Server, ua
from asyncua.common.callback import CallbackType

from tests.live.installation import ESTIMATE, Installation
from tests.mock_dcs import NAMESPACE, MockDcs, free_port
from tests.support import example
from traysense import examples
from traysense.simulator.unit import SimulatedUnit

PUBLISHING_MS = 10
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
        subscription = await client.create_subscription(PUBLISHING_MS, ticks)
        await subscription.subscribe_data_change(client.get_node(ua.NodeId("CLOCK", index)))
        ready.set()
        while await ticks.get():
            for copy, value in zip(copies, await client.read_attributes(sources), strict=True):
                await server.write_attribute_value(copy.nodeid, value)


def run_relay(*arguments):
    asyncio.run(relay(*arguments))


async def latencies(dcs, unit, client, name, scans):
    """In milliseconds."""
    asked, notified, found = [], Notified(), []

    def note(event, _):
        if any(item.NodeId.Identifier == "TI049" for item in event.request_params.NodesToRead):
            asked.append(time.perf_counter())

    dcs.server.subscribe_server_callback(CallbackType.PreRead, note)
    node = client.get_node(ua.NodeId(name, await client.get_namespace_index("urn:traysense")))
    await (await client.create_subscription(PUBLISHING_MS, notified)).subscribe_data_change(node)
    await asyncio.sleep(2)
    pauses = np.random.default_rng(0).uniform(0.05, 0.1, SETTLING + scans)
    for pause in pauses:
        while not notified.empty():
            notified.get_nowait()
        unit.advance(60)
        for tag, reading in unit.instruments.read().items():
            await dcs.set(tag, reading.value)
        await dcs.set_clock(unit.time)
        found.append(1000 * (await notified.get() - asked[-1]))
        await asyncio.sleep(pause)
    return np.percentile(found[SETTLING:], [50, 99])


async def measure(folder, scans):
    unit = SimulatedUnit(example("splitter").columns["splitter"], float(int(time.time())))
    tags = {tag: reading.value for tag, reading in unit.instruments.read().items()}
    async with MockDcs(tags, clock=unit.time) as dcs:
        site = Installation(folder, examples.text("splitter"), dcs)
        async with site.running():
            ours = await latencies(dcs, unit, site.client, ESTIMATE, scans)
        processes, url = multiprocessing.get_context("spawn"), f"opc.tcp://127.0.0.1:{free_port()}"
        ready = processes.Event()
        process = processes.Process(target=run_relay, args=(dcs.url, url, list(tags), ready), daemon=True)
        process.start()
        await asyncio.to_thread(ready.wait, 120)
        async with Client(url) as client:
            bare = await latencies(dcs, unit, client, "TI049", scans)
        process.kill()
    print(f"{scans} scans of `splitter`, to a client that asks for notifications every {PUBLISHING_MS} ms")
    print(f"Gateway: median {ours[0]:.1f} ms, 99th percentile {ours[1]:.1f} ms")
    print(f"Relay:   median {bare[0]:.1f} ms, 99th percentile {bare[1]:.1f} ms")
    print(f"Ratio of the 99th percentiles: {ours[1] / bare[1]:.2f} (target: at most 2)")


def main(scans=1000):
    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(measure(Path(folder), scans))


if __name__ == "__main__":
    main()
