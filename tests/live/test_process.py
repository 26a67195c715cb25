"""`traysense run` as a process of its own, driven as a user would."""

import asyncio
import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import asynccontextmanager, closing, suppress
from datetime import datetime

import pytest
from asyncua import Client

from tests.live import probe
from tests.live.rig import START, addresses, read_node
from tests.mock_dcs import MockDcs
from tests.support import DATA, ROOT, read_csv, traysense
from traysense import examples

ESTIMATE = "splitter.estimator.distillate_nC4"
COMPARED = (ESTIMATE, f"{ESTIMATE}_margin", "splitter.controller.reflux", "splitter.controller.steam")


class Installation:
    """A folder with a configuration, which the environment points at the DCS."""

    def __init__(self, folder, text, dcs, **settings):
        self.folder, self.dcs = folder, dcs
        (folder / "site.toml").write_text(text, encoding="utf-8")
        tables = addresses(dcs, **settings)
        self.url = tables["server"]["url"]
        self.env = os.environ | {
            f"TRAYSENSE_{table}__{key}".upper(): str(value).lower() if isinstance(value, bool) else str(value)
            for table, keys in tables.items()
            for key, value in keys.items()
        }

    async def command(self, name, *arguments):
        done = await asyncio.to_thread(
            traysense, name, "site.toml", *arguments, cwd=self.folder, env=self.env
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    @asynccontextmanager
    async def running(self):
        command = [sys.executable, "-m", "traysense", "run", "site.toml"]
        with (self.folder / "log").open("w") as log:
            self.process = subprocess.Popen(command, cwd=self.folder, env=self.env, stderr=log)
        self.client = Client(self.url, timeout=30)
        try:
            while "Connected to the DCS" not in self.log():
                assert self.process.poll() is None, self.log()
                await asyncio.sleep(0.1)
            await self.client.connect()
            yield
        finally:
            self.process.kill()
            self.process.wait()
            with suppress(Exception):
                await self.client.disconnect()

    def log(self):
        return (self.folder / "log").read_text()

    async def scanned(self, time, name=ESTIMATE):
        async with asyncio.timeout(60):
            while True:
                stamp = (await read_node(self.client, name)).SourceTimestamp
                if stamp and stamp.timestamp() == time:
                    return
                await asyncio.sleep(0.005)

    async def feed(self, rows):
        """Serves each row in turn. Returns what the nodes showed."""
        shown = []
        for time, tags in rows:
            for tag, value in tags.items():
                await self.dcs.set(tag, value)
            await self.dcs.set_clock(time)
            await self.scanned(time)
            shown.append({name: await read_node(self.client, name) for name in COMPARED})
        return shown

    async def stop(self, number):
        self.process.send_signal(number)
        return await asyncio.to_thread(self.process.wait, 30)


def plant_rows(folder, count):
    """The first rows of a campaign: written to history.csv, and returned."""
    lines = (DATA / "campaigns/weather/history.csv").read_text().splitlines(keepends=True)
    (folder / "history.csv").write_text("".join(lines[: count + 1]))
    return [
        (datetime.fromisoformat(row.pop("timestamp")).timestamp(), {tag: float(x) for tag, x in row.items()})
        for row in read_csv(folder / "history.csv")
    ]


def assert_same(rows, expected, within):
    assert [list(row) for row in rows] == [list(row) for row in expected]
    for row, other in zip(rows, expected, strict=True):
        for name, cell in row.items():
            if cell != other[name]:
                assert float(cell) == pytest.approx(float(other[name]), abs=within), (row["timestamp"], name)


@pytest.mark.shared
@pytest.mark.parametrize("example", ["splitter-paper", "splitter"])
async def test_nodes_database_and_replay_agree(tmp_path, example):
    rows, lab = plant_rows(tmp_path, 150), DATA / "campaigns/weather/lab-first-2-days.csv"
    async with MockDcs(rows[0][1], clock=rows[0][0]) as dcs:
        site = Installation(tmp_path, examples.text(example), dcs)
        async with site.running():
            await site.feed(rows[:1])
            await site.command("lab", lab)
            assert ": 0 stored" in await site.command("lab", lab)
            shown = await site.feed(rows)
            assert await site.stop(signal.SIGTERM) == 0
    await site.command("export", "-o", "live.csv", "--profiles")
    await site.command("replay", "history.csv", "--lab", lab, "-o", "replay.csv", "--profiles")
    replayed = read_csv(tmp_path / "replay.csv")
    assert replayed[-1][f"{ESTIMATE}_lab_bias.quality"] == "good"
    assert_same(read_csv(tmp_path / "live.csv"), replayed, 1e-4)
    for nodes, row in zip(shown, replayed, strict=True):
        for name, node in nodes.items():
            assert ("good", "uncertain", "bad")[node.StatusCode.value >> 30] == row[f"{name}.quality"]
            assert node.Value.Value == (pytest.approx(float(row[name]), abs=1e-4) if row[name] else None)


@pytest.mark.shared
async def test_kill_9_loses_nothing_old_and_the_blocks_resume(tmp_path):
    rows = plant_rows(tmp_path, 120)
    async with MockDcs(rows[0][1], clock=rows[0][0]) as dcs:
        site = Installation(tmp_path, examples.text("splitter"), dcs)
        async with site.running():
            await site.feed(rows[:80])
            await asyncio.sleep(2)
            await site.feed(rows[80:83])
        async with site.running():
            await site.feed(rows[82:])
            await site.command("backup", "-o", "copy.db")
            await site.command("export", "-o", "live.csv")
            assert await site.stop(signal.SIGINT) == 0
    await site.command("replay", "history.csv", "-o", "replay.csv")
    live, unbroken = read_csv(tmp_path / "live.csv"), read_csv(tmp_path / "replay.csv")
    assert_same(live[:80], unbroken[:80], 1e-4)
    assert len({row["timestamp"] for row in live}) == len(live)
    for row, other in zip(live[-38:], unbroken[82:], strict=True):
        assert (row["timestamp"], row[f"{ESTIMATE}.quality"]) == (
            other["timestamp"],
            other[f"{ESTIMATE}.quality"],
        )
        assert float(row[ESTIMATE]) == pytest.approx(float(other[ESTIMATE]), abs=0.001)
    with closing(sqlite3.connect(tmp_path / "copy.db")) as copy:
        assert copy.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert copy.execute("SELECT count(*) FROM scans").fetchone()[0] >= 80


@pytest.mark.slow
async def test_a_spinning_plugin_does_not_stop_the_process_from_exiting(tmp_path):
    (package := tmp_path / "probe-1.dist-info").mkdir()
    (package / "METADATA").write_text("Name: probe\nVersion: 1\n")
    (package / "entry_points.txt").write_text("[traysense.plugins]\nprobe = tests.live.probe:Probe\n")
    async with MockDcs(probe.probe_tags(), clock=START) as dcs:
        site = Installation(tmp_path, probe.probe_text(), dcs)
        site.env["PYTHONPATH"] = os.pathsep.join([str(tmp_path), str(ROOT)])
        async with site.running():
            await site.scanned(START, "east.probe.impurity")
            await dcs.set("ORDER", probe.SPIN)
            await dcs.set_clock(START + 60)
            await site.scanned(START + 60, "east.probe.impurity")
            assert (await read_node(site.client, "east.probe.impurity")).StatusCode.is_bad()
            assert await site.stop(signal.SIGTERM) == 0
    assert all(line.startswith("time=") for line in site.log().splitlines())
