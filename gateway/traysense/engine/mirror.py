"""Copies one result to DCS tags, for consoles that cannot read our server."""

from typing import Any

from traysense_schemas import Quality
from traysense_schemas.config.block import MirrorConfig
from traysense_schemas.records import Write

MODES = ("off", "advisory", "closed-loop")


def mirror_writes(config: MirrorConfig, value: Any, quality: Quality, beat: int) -> list[Write]:
    """Ordered so that the DCS never shows a value under a better quality than its own."""
    writes = [Write(config.quality, int(quality))]
    if quality != Quality.BAD:
        copy = Write(config.value, MODES.index(value) if isinstance(value, str) else value)
        writes.insert(0 if quality == Quality.GOOD else 1, copy)
    if config.heartbeat:
        writes.append(Write(config.heartbeat, beat % 32767 + 1))
    return writes
