"""What tests of every area share."""

import csv
import subprocess
import sys
from contextlib import contextmanager
from importlib.metadata import EntryPoint, EntryPoints
from pathlib import Path
from unittest.mock import patch

from traysense import configuration, examples
from traysense.configuration import blocks
from traysense.historian.rows import Batch

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared" / "data"
"""Campaigns and reference data, for tests marked `shared`."""


def example(name, folder=Path(), **overrides):
    """The Site of an example, as if `init` had written it in this folder."""
    return configuration.loads(examples.text(name), folder / f"{name}.toml", overrides)


def traysense(*arguments, cwd, env=None):
    """Runs the command as a user would."""
    command = [sys.executable, "-m", "traysense", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, check=False)


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@contextmanager
def installed(**plugins):
    """While a configuration is loaded inside this, these classes are plugins too."""
    extra = [
        EntryPoint(name, f"{plugin.__module__}:{plugin.__name__}", "traysense.plugins")
        for name, plugin in plugins.items()
    ]
    with patch.object(
        blocks, "installed_plugins", return_value=EntryPoints([*blocks.installed_plugins(), *extra])
    ):
        yield


def store(historian, records):
    """Straight into the database, without a gateway's spool."""
    batch = Batch()
    for record in records:
        batch.add(historian.site.columns[record.column], record)
    historian.writer.store(historian.layout, [batch])
