"""The block: a scan's readings in, both products and the profile out."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from traysense_physics.equilibrium import PRESSURE_SWING
from traysense_plugins.checks import check_among
from traysense_plugins.geometric import band, fitting
from traysense_plugins.geometric.observer import Observer
from traysense_plugins.geometric.settings import GeometricSettings
from traysense_plugins.geometric.structure import build_structure
from traysense_plugins.geometric.trust import RIDE_THROUGH, Trust
from traysense_plugins.operating import Conditions, Operating
from traysense_schemas import (
    Adjustable,
    Block,
    Column,
    Evidence,
    Input,
    Outcome,
    Output,
    Quality,
    Scan,
)

_NOTICED_PRESSURE = 0.07  # of the data sheet's


class GeometricEstimator(Block):
    """Product compositions from tray temperatures and flows, on the stage-by-stage model."""

    settings_model = GeometricSettings
    while_fitting: ClassVar[Mapping[str, Any]] = {"vote": False}

    def __init__(self, column: Column, settings: GeometricSettings) -> None:
        self._column, self._settings = column, settings
        self._structure = structure = build_structure(column, settings)
        self._sheet = structure.model.sheet
        self._labels = list(self._sheet.components)
        self._operating = Operating(column, settings, structure.model, structure.lumping)
        self._observer = Observer(structure, self._operating.rig, settings)
        self._offsets = [
            (tag, settings.offsets.get(tag, 0.0) + structure.left_out.item(stage))
            for tag, stage in zip(structure.thermometers, structure.stages, strict=True)
        ]
        self._products = band.products(structure, settings)
        self._profile = f"profile_{self._labels[structure.against]}"
        self._pressure_tag = column.tag("pressure")
        self._now: Conditions | None = None

        self.inputs = self._declare_inputs()
        self.outputs = self._declare_outputs()
        suspects = [
            tag for tag in (self._pressure_tag, column.tag("reflux"), *self._operating.balance_tags) if tag
        ]
        self._trust = Trust(structure, settings, self.inputs, suspects)
        check_among("margins", settings.margins, [each.name for each in self._products], "an output")

    def _declare_inputs(self) -> list[Input]:
        """Two witnesses show any error of the first sensor, and a large one of the pressure.

        They also show an error of the reflux's temperature, well before it would matter.
        """
        structure = self._structure
        first, *others = structure.thermometers
        inputs = [Input(first, RIDE_THROUGH), *self._operating.inputs]
        witnesses = [
            stage for stage in structure.stages[structure.sensors :] if not structure.nearest_sensor(stage)
        ]
        if self._settings.vote and len(witnesses) >= 2:
            noticed = {first: 0.0, self._pressure_tag: _NOTICED_PRESSURE * self._sheet.pressure}
            noticed[self._column.tag("reflux_temperature")] = 0.0
            inputs = [replace(each, notices=noticed.get(each.tag, math.inf)) for each in inputs]
        return [*inputs, *(Input(tag, optional=True) for tag in others)]

    def _declare_outputs(self) -> list[Output]:
        nominal, outputs = self._structure.nominal, []
        for product in self._products:
            label = self._labels[product.component]
            words = f"{label} in the {'distillate' if product.stage else 'bottoms'}"
            usual = nominal.x[product.stage, product.component]
            high = min(math.ceil(30 * usual + 0.01) / 10, 1.0)
            outputs += [
                Output(product.name, words, high=high, component=label),
                Output(f"{product.name}_margin", f"Half the 95 % band of {words}", high=high / 4),
            ]
        return [
            *outputs,
            Output(self._profile, f"{self._labels[self._structure.against]} on each stage", kind="profile"),
            Output(
                "temperature_profile",
                "The model's temperature on each stage",
                unit="K",
                low=math.floor(nominal.temperatures.min()) - 10,
                high=math.ceil(nominal.temperatures.max()) + 10,
                kind="profile",
                like=self._structure.thermometers[0],
            ),
        ]

    def step(self, scan: Scan) -> Outcome:
        values, faulty, observer = scan.values, scan.faulty, self._observer
        observer.readings[:] = [math.nan if tag in faulty else values[tag] - by for tag, by in self._offsets]
        self._now = now = self._operating.conditions(scan)
        if self._trust.time_to_start_afresh():
            observer.forget()
        observer.step(now, scan.seconds)
        discord = self._judge(scan, now)

        x, coasted = observer.state.x, self._trust.coasted
        results: dict[str, Any] = {
            self._profile: x[:, self._structure.against].copy(),
            "temperature_profile": observer.state.temperatures + self._structure.left_out,
        }
        calibrated = self._settings.calibrated_range
        widening = band.remoteness(self._conditions(now), calibrated) if calibrated else 1.0
        reason, doubtful = self._trust.reason, []
        quality = Quality.UNCERTAIN if reason else Quality.GOOD
        for product in self._products:
            results[product.name] = fraction = x.item(product.stage, product.component)
            margin = band.half_width(product, fraction, widening, coasted[product.sensor], discord)
            results[product.name + "_margin"] = margin
            if coasted[product.sensor] > RIDE_THROUGH:
                doubtful += [product.name, product.name + "_margin"]
                reason = reason or f"{product.name} needs {self._structure.thermometers[product.sensor]}"
        return Outcome(results, quality, reason, frozenset(doubtful))

    def _judge(self, scan: Scan, now: Conditions) -> float:
        """Tell `Trust` all that speaks against the estimate, the most telling last."""
        trust, state = self._trust, self._observer.state
        innovated = self._labels[self._structure.innovated]
        trust.count(scan)
        trust.balance(state.imbalance.item(), innovated, self._operating.balance_tags)
        discord = trust.reconcile(state.misfit.tolist(), state.outvoted.tolist(), scan.faulty)
        if abs(now.pressure / self._sheet.pressure - 1) > PRESSURE_SWING:
            trust.doubt(f"{self._pressure_tag} is too far from the data sheet's pressure", math.inf)
        return discord

    def _conditions(self, now: Conditions) -> tuple[float, ...]:
        """In the order of `band.CONDITIONS`."""
        sheet = self._sheet
        return (
            now.feed / sheet.feed,
            now.reflux / sheet.reflux,
            now.distillate / sheet.distillate,
            now.pressure / sheet.pressure,
            self._operating.feed_change(),
        )

    def save(self) -> dict[str, Any]:
        return {
            "observer": self._observer.save(),
            "feed": self._operating.save(),
            "trust": self._trust.save(),
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        self._observer.restore(state["observer"])
        self._operating.restore(state["feed"])
        self._trust.restore(state["trust"])

    def adjustable(self) -> Sequence[Adjustable]:
        return fitting.adjustable(self._column, self._settings)

    def misfit(self) -> Sequence[float]:
        return [each / fitting.USUAL_MISFIT for each in self._observer.misfits()]

    def learn(self, evidence: Evidence) -> dict[str, Any]:
        """The band, the tolerances and the calibrated range, from a run over the evidence."""
        block, rows = self, []
        for scan in evidence.scans:
            if scan.seconds == 0:
                block = GeometricEstimator(self._column, self._settings)
            outcome = block.step(scan)
            assert block._now is not None
            fractions = [outcome.values[product.name] for product in self._products]
            rows.append((fractions, block._observer.misfits(), block._conditions(block._now)))
        fractions_seen, misfits, conditions = (np.array(part) for part in zip(*rows, strict=True))
        return {
            "tolerances": fitting.tolerances(self._structure, misfits),
            "margins": fitting.margins(self._products, fractions_seen, evidence),
            "calibrated_range": fitting.calibrated_range(conditions),
        }
