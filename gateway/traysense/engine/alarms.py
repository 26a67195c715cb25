"""A limit alarm with a deadband and a delay."""

from dataclasses import dataclass

from traysense_schemas.config.block import LimitsConfig


@dataclass
class Alarm:
    output: str
    side: str
    limit: float
    deadband: float
    delay: float
    active: bool = False
    outside_since: float | None = None

    def update(self, now: float, value: float | None) -> bool:
        """Whether the alarm came or went. Without a value it stays as it is."""
        if value is None:
            self.outside_since = None
            return False
        beyond = value - self.limit if self.side == "high" else self.limit - value
        was_active = self.active
        if beyond > 0:
            if self.outside_since is None:
                self.outside_since = now
            self.active = was_active or now - self.outside_since >= self.delay
        else:
            self.outside_since = None
            self.active = was_active and beyond > -self.deadband
        return self.active != was_active


def alarms(output: str, config: LimitsConfig) -> list[Alarm]:
    limits = {"low": config.low, "high": config.high}
    return [
        Alarm(output, side, limit, config.deadband, 60 * config.delay_minutes)
        for side, limit in limits.items()
        if limit is not None
    ]
