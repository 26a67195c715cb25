"""Copies results to DCS tags, for consoles that cannot read our server."""

from collections.abc import Mapping

from traysense.configuration.results import MODES
from traysense.engine.control.heartbeat import heartbeats
from traysense.engine.slots import Slots
from traysense_schemas import Quality
from traysense_schemas.config.block import MirrorConfig
from traysense_schemas.records import Write


class Mirrors:
    def __init__(self, by_output: Mapping[str, MirrorConfig]) -> None:
        self._by_output = by_output
        self._beats = heartbeats()

    def copy(self, slots: Slots) -> None:
        """Ordered so that the DCS never shows a value under a better quality than its own."""
        beat = next(self._beats)
        for output, config in self._by_output.items():
            value, quality = slots.get(output)
            writes = [Write(config.quality, int(quality))]
            if quality != Quality.BAD:
                number = MODES.index(value) if isinstance(value, str) else value
                writes.insert(0 if quality == Quality.GOOD else 1, Write(config.value, number))
            if config.heartbeat:
                writes.append(Write(config.heartbeat, beat))
            slots.record.writes += writes
