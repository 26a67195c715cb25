"""`make schemas`."""

from pathlib import Path

from references import GENERATED

for name, generate in GENERATED.items():
    (Path(__file__).resolve().parent.parent / name).write_text(generate(), encoding="utf-8")
