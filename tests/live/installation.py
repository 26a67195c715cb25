"""`traysense run` as a process of its own, driven as a user would. The benchmarks use it too."""

import asyncio
import os
import subprocess
import sys
from contextlib import asynccontextmanager, suppress

from asyncua import Client

from tests.live.rig import addresses, read_node
from tests.support import traysense

ESTIMATE = "splitter.estimator.distillate_nC4"


class Installation:
    """A folder with a configuration, which the environment points at the DCS."""

    def __init__(self, folder, text, dcs, **settings):
        self.folder, self.dcs = folder, dcs
        (folder / "site.toml").write_text(text, encoding="utf-8")
        tables = addresses(dcs, **settings)
        self.url, self.web_url = tables["server"]["url"], tables["web"]["url"]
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
        self.client = Client(self.url, timeout=30, watchdog_intervall=30)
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

    async def stop(self, number):
        self.process.send_signal(number)
        return await asyncio.to_thread(self.process.wait, 30)
