"""Thirty accelerated days of the simulated splitter through one gateway process, with random faults.

About every eight hours an instrument, the link or the database fails. The laboratory reports every eight
hours. Afterwards the stored history is held against what the nodes showed, and against the truth.
"""

import asyncio
import random
import signal
import sqlite3
import tempfile
import time
from collections import Counter
from contextlib import closing
from pathlib import Path

import psutil

from tests.live.installation import ESTIMATE, Installation
from tests.live.rig import read_node
from tests.mock_dcs import MockDcs
from tests.support import example
from traysense import examples
from traysense.historian import Historian
from traysense.simulator.instruments import FAILURES
from traysense.simulator.unit import SimulatedUnit
from traysense_schemas import Quality

HOUR = 60  # scans
TOLERANCE = 0.01
LINK_FAULTS = ("cut off", "DCS frozen", "DCS killed")


class Soak:
    def __init__(self, site, unit, historian):
        self.site, self.dcs, self.unit, self.historian = site, site.dcs, unit, historian
        self.random = random.Random(1)
        self.truth, self.memory, self.faults, self.blanked = {}, [], Counter(), []
        self.unreported = []

    async def scans(self, count):
        for _ in range(count):
            samples = self.unit.advance(60)
            for tag, reading in self.unit.instruments.read().items():
                await self.dcs.set(tag, reading.value, "BadSensorFailure" if reading.quality else "Good")
            await self.dcs.set_clock(self.unit.time)
            await self.site.scanned(self.unit.time)
            self.truth[self.unit.time] = self.unit.samplers[ESTIMATE].truth
            self.unreported = samples or self.unreported
            if len(self.truth) % HOUR == 0:
                self.memory.append(psutil.Process(self.site.process.pid).memory_info().rss / 1e6)

    async def shift(self):
        """Eight hours, with one fault in them."""
        fault = self.random.choice([*FAILURES, *LINK_FAULTS, "database away"])
        before, during = self.random.randrange(HOUR, 2 * HOUR), self.random.randrange(HOUR, 3 * HOUR)
        self.faults[fault] += 1
        await self.scans(before)
        if fault in FAILURES:
            analog = [tag for tag, each in self.unit.plan.config.tags.items() if each.max_step]
            self.unit.instruments.failures[self.random.choice(analog)] = fault
            await self.scans(during)
            self.unit.instruments.failures.clear()
        elif fault in LINK_FAULTS:
            await self.lose_link(fault)
            await self.scans(during)
        else:
            with closing(sqlite3.connect(self.historian.database.file, timeout=60)) as other:
                other.execute("BEGIN IMMEDIATE")
                await asyncio.gather(self.scans(during), asyncio.sleep(8))  # longer than the gateway waits
        await self.scans(8 * HOUR - before - during)
        self.historian.lab.add(self.unreported, "soak")

    async def lose_link(self, fault):
        began = time.monotonic()
        if fault == "DCS killed":
            await self.dcs.stop()
        else:
            self.dcs.cut() if fault == "cut off" else self.dcs.freeze()
        while not (await read_node(self.site.client, ESTIMATE)).StatusCode.is_bad():
            await asyncio.sleep(0.05)
        self.blanked.append(time.monotonic() - began)
        await self.dcs.start() if fault == "DCS killed" else self.dcs.thaw()

    def report(self, days):
        stored = [point for point in self.historian.values(ESTIMATE) if point.time in self.truth]
        errors = [abs(each.value - self.truth[each.time]) for each in stored if each.quality == Quality.GOOD]
        day = min(24, len(self.memory) // 3)
        # The laboratory's two days of memory and SQLite's caches fill in the first three days.
        early = max(self.memory[: 3 * day][-day:])
        late = max(self.memory[-day:])
        print(f"{days} days, {len(self.truth)} scans; faults: {dict(self.faults)}")
        print(f"Rows lost: {len(self.truth) - len(stored)} (target 0)")
        print(
            f"Good {len(errors) / len(stored):.1%} of the time, at worst {max(errors, default=0):.4f} wrong"
        )
        print(
            f"Good and more than {TOLERANCE} wrong: {sum(error > TOLERANCE for error in errors)} (target 0)"
        )
        print(f"Bad at most {max(self.blanked, default=0):.1f} s after losing the link (target 10 s)")
        print(f"Memory {early:.0f} MB early, {late:.0f} MB at the end: {late / early - 1:+.1%} (target 5 %)")


async def measure(folder, days):
    configured = example("splitter", folder)
    unit = SimulatedUnit(configured.columns["splitter"], float(int(time.time())))
    tags = {tag: reading.value for tag, reading in unit.instruments.read().items()}
    async with MockDcs(tags, clock=unit.time) as dcs:
        site = Installation(folder, examples.text("splitter"), dcs)
        with Historian(configured) as historian:
            soak = Soak(site, unit, historian)
            async with site.running():
                for _ in range(3 * days):
                    await soak.shift()
                await site.stop(signal.SIGTERM)
            soak.report(days)


def main(days=30):
    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(measure(Path(folder), days))


if __name__ == "__main__":
    main()
