"""The three examples, as a user runs them."""

import asyncio
from contextlib import suppress

import pytest
from asyncua import Client

from tests.live.rig import read_node
from tests.manual.reader import Reader
from tests.support import read_csv

pytestmark = pytest.mark.slow

RESULTS = {
    "high-gain": ["pilot.estimator.bottoms_ethanol", "pilot.kalman.distillate_ethanol"],
    "dae": ["btx.estimator.side13_toluene"],
    "batch": ["still.estimator.distillate_acetone", "still.linear.distillate_acetone"],
}


async def when_good(client, name):
    while not (shown := await read_node(client, name)).StatusCode.is_good():
        await asyncio.sleep(0.1)
    return shown.Value.Value


async def first_good(url, names):
    async with asyncio.timeout(300):
        while True:
            with suppress(ConnectionRefusedError):  # the page may open before the OPC UA server does
                async with Client(url, timeout=60) as client:
                    return [await when_good(client, name) for name in names]
            await asyncio.sleep(0.2)


@pytest.mark.parametrize("name", RESULTS)
def test_an_example_replays_and_runs_on_its_simulated_plant(name, tmp_path):
    with Reader(tmp_path) as reader:
        reader.type(f"traysense init {name}")
        reader.type(f"traysense simulate {name}.toml --days 0.15 -o past")
        reader.type(f"traysense replay {name}.toml past/history.csv --lab past/lab.csv -o results.csv")
        reader.env["TRAYSENSE_DCS__CLOCK"] = "nsu=urn:traysense:dcs;s=CLOCK"
        reader.type(f"traysense simulate {name}.toml --speed 900 &")
        reader.type(f"traysense run {name}.toml &")
        live = asyncio.run(first_good(reader.server_url, RESULTS[name]))

    rows, truths = read_csv(tmp_path / "results.csv"), read_csv(tmp_path / "past/truth.csv")
    result = RESULTS[name][0]
    good = [
        (row, truth) for row, truth in zip(rows, truths, strict=True) if row[f"{result}.quality"] == "good"
    ]
    assert len(good) > len(rows) / 2
    assert max(abs(float(row[result]) - float(truth[result])) for row, truth in good) < 0.02
    for each, value in zip(RESULTS[name], live, strict=True):
        replayed = [float(row[each]) for row in rows if row[each]]
        assert min(replayed) - 0.1 < value < max(replayed) + 0.1
