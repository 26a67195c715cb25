"""`run`, `lab`, `export` and `backup`, as whole processes."""

import asyncio
import os
import signal
import sqlite3
from contextlib import closing
from datetime import datetime

import pytest

from tests.live import probe
from tests.live.installation import ESTIMATE, Installation
from tests.live.rig import START, read_node
from tests.mock_dcs import MockDcs
from tests.support import DATA, ROOT, read_csv
from traysense import examples

COMPARED = (ESTIMATE, f"{ESTIMATE}_margin", "splitter.controller.reflux", "splitter.controller.steam")


async def feed(site, rows):
    """Serves each row in turn. Returns what the nodes showed."""
    shown = []
    for time, tags in rows:
        for tag, value in tags.items():
            await site.dcs.set(tag, value)
        await site.dcs.set_clock(time)
        await site.scanned(time)
        shown.append({name: await read_node(site.client, name) for name in COMPARED})
    return shown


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
async def test_nodes_database_and_replay_agree(tmp_path):
    rows, lab = plant_rows(tmp_path, 150), DATA / "campaigns/weather/lab-first-2-days.csv"
    async with MockDcs(rows[0][1], clock=rows[0][0]) as dcs:
        site = Installation(tmp_path, examples.text("splitter"), dcs)
        async with site.running():
            await feed(site, rows[:1])
            await site.command("lab", lab)
            assert ": 0 stored" in await site.command("lab", lab)
            shown = await feed(site, rows)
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
            await feed(site, rows[:80])
            await asyncio.sleep(2)
            await feed(site, rows[80:83])
        async with site.running():
            await feed(site, rows[82:])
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
