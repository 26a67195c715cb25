"""A month's trend out of a year of minute data, asked of a running gateway as the page asks for it."""

import asyncio
import tempfile
import time
from pathlib import Path

import httpx

from tests.live.installation import ESTIMATE, Installation
from tests.mock_dcs import MockDcs
from tests.support import example, store
from traysense import examples
from traysense.historian import Historian
from traysense.simulator.trial import Trial

DAY = 86400


def fill(site, start, days):
    """One simulated day, copied day after day, so that the file grows as it would in a plant."""
    trial = Trial(site.columns["splitter"], start)
    with Historian(site) as historian:
        store(historian, (trial.scan() for _ in range(1440)))
        first, last = historian.span()
        with historian.database.writing() as connection:
            connection.exec_driver_sql("CREATE TEMP TABLE day AS SELECT * FROM samples")
            for day in range(1, days):
                connection.exec_driver_sql(
                    "INSERT INTO samples "
                    "SELECT series_id, time + ?, value, quality, reason, text, profile FROM day",
                    (day * DAY,),
                )
                connection.exec_driver_sql(
                    "INSERT INTO scans "
                    "SELECT column_name, time + ?, configuration_id FROM scans WHERE time <= ?",
                    (day * DAY, last),
                )
        sample = trial.unit.advance(3600)[0]
        drawn = range(int(first), int(first) + days * DAY, 900)
        historian.lab.add(
            [sample._replace(drawn_at=at, known_at=at + 900) for at in drawn[-2880:]], "benchmark"
        )
    return (site.data_dir / "traysense.db").stat().st_size


async def measure(folder, days):
    now = time.time()
    size = fill(example("splitter", folder), now - days * DAY, days)
    async with MockDcs({}) as dcs:
        site = Installation(folder, examples.text("splitter"), dcs)
        async with site.running(), httpx.AsyncClient(trust_env=False, timeout=60) as browser:
            seconds = []
            for _ in range(5):
                began = time.perf_counter()
                answer = await browser.get(f"{site.web_url}/columns/splitter/trend?hours=720&of={ESTIMATE}")
                answer.raise_for_status()
                seconds.append(time.perf_counter() - began)
    print(f"{days} days of `splitter` in SQLite: {size / 1e6:.0f} MB")
    print(
        f"A month's trend, with band and laboratory: {seconds[0]:.2f} s at first, then {min(seconds):.2f} s"
    )
    print("Target: under 1 s")


def main(days=365):
    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(measure(Path(folder), days))


if __name__ == "__main__":
    main()
