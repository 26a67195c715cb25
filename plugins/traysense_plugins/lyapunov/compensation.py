"""Temperatures as they would be at the data sheet's pressure."""

import math
from collections.abc import Mapping

from traysense_plugins.lyapunov.response import Response
from traysense_plugins.lyapunov.settings import LyapunovSettings
from traysense_schemas import Column


class Compensation:
    """By Clausius and Clapeyron: at a given composition, 1/T is a straight line in ln P."""

    def __init__(self, column: Column, settings: LyapunovSettings, response: Response) -> None:
        sheet = column.require_sheet()
        self._settings = settings
        self._sheet = sheet
        self._steam = column.tag("steam")
        self._reflux = column.tag("reflux")
        self._trays = {
            each.tag: (
                (sheet.stages - each.stage) / (sheet.stages - 1),
                float(response.pressure[each.stage - 1]),
                float(response.boiling_slope[each.stage - 1]),
            )
            for each in column.instruments.values()
            if each.measures == "temperature" and each.stage
        }
        self.pressure, self.drop = sheet.pressure, sheet.pressure_drop

    def follow(self, values: Mapping[str, float], seconds: float) -> None:
        """Lags the measured pressures as a thermowell would. An infinite time takes them as they are."""
        settings = self._settings
        lags = seconds / settings.thermometer_lag_seconds if settings.thermometer_lag_seconds else math.inf
        # Between scans a pressure is more nearly a ramp than a step, and a ramp is followed one lag behind.
        weight = 1 / (1 + 1 / lags)
        if settings.pressure:
            self.pressure += weight * (values[settings.pressure] - self.pressure)
        if settings.pressure_drop:
            self.drop += weight * (values[settings.pressure_drop] - self.drop)
        elif settings.pressure_drop_exponent:
            load = (values[self._steam] / self._sheet.boilup + values[self._reflux] / self._sheet.reflux) / 2
            self.drop += weight * (
                self._sheet.pressure_drop * load**settings.pressure_drop_exponent - self.drop
            )

    def temperature(self, values: Mapping[str, float], tag: str) -> float:
        depth, nominal, slope = self._trays[tag]
        return 1 / (1 / values[tag] - slope * math.log((self.pressure + depth * self.drop) / nominal))
