"""The extended Kalman filter against filterpy's, and on a column unlike the papers'."""

import numpy as np
import pytest
from filterpy.kalman import ExtendedKalmanFilter as Reference
from scipy.optimize import approx_fprime

from tests.physics.sheets import DEPROPANIZER, ETHANOL_WATER
from traysense_physics.column import ColumnModel
from traysense_physics.plant import Plant
from traysense_physics.steady_state import steady_state
from traysense_plugins.ekf import ExtendedKalmanFilter
from traysense_plugins.observing.tracker import TrackerSettings
from traysense_plugins.observing.uncertainty import ModelErrors
from traysense_schemas import Column, Instrument, Quality, Scan


def kalman(sheet, stages, **settings):
    thermometers = {f"T{stage}": Instrument(f"T{stage}", "temperature", stage) for stage in stages}
    meters = {name: Instrument(name, name) for name in ("feed", "reflux", "distillate")}
    column = Column("test", thermometers | meters, sheet)
    return ExtendedKalmanFilter(column, TrackerSettings(sensors=list(thermometers), **settings))


def test_it_agrees_with_filterpy_on_the_same_model():
    sheet, stages, seconds = ETHANOL_WATER, np.array([2, 4, 8]), 30.0
    model = ColumnModel(sheet)
    operation, errors = model.operation(), ModelErrors(model, 0.05)
    ours, lineariser = (kalman(sheet, stages.tolist(), pressure_drop_exponent=0) for _ in range(2))
    flows = {"feed": sheet.feed, "reflux": sheet.reflux, "distillate": sheet.distillate}
    lineariser.begin(Scan(0.0, 0.0, flows))

    def fractions(state):
        return np.column_stack([state[:12], 1 - state[:12]])

    def thermometers(state):
        return model.temperatures(fractions(state), operation)[stages - 1] + state[-3:]

    class OnOurModel(Reference):
        def predict_x(self, u=0):
            x = model.advance(fractions(self.x), errors.apply(self.x[12:-3], operation), seconds)
            self.x = np.concatenate([x[:, 0], self.F[12:, 12:] @ self.x[12:]])

    theirs = OnOurModel(dim_x=len(lineariser.covariance), dim_z=3)
    theirs.x, theirs.P = np.concatenate([lineariser.x[:, 0], lineariser.errors]), lineariser.covariance.copy()
    theirs.R *= 0.05**2

    random, x = np.random.default_rng(0), steady_state(model)
    richer = model.operation(feed_fractions=[0.21, 0.79])
    for scan in range(60):
        if scan:
            x = model.advance(x, richer, seconds)
            lineariser.x, lineariser.errors = fractions(theirs.x), theirs.x[12:]
            theirs.F, noise = lineariser.linearise(operation, 0.0, seconds)
            theirs.Q = theirs.F @ noise @ theirs.F.T
            theirs.predict()
        kelvin = random.normal(model.temperatures(x, operation)[stages - 1], 0.05)
        theirs.update(kelvin, lambda state: approx_fprime(state, thermometers, 1e-7), thermometers)
        readings = dict(zip(ours.sensors.tags, kelvin.tolist(), strict=True))
        outcome = ours.step(Scan(0.0, seconds if scan else 0.0, flows | readings))
        np.testing.assert_allclose(outcome.values["profile_ethanol"], theirs.x[:12], atol=1e-6)
        np.testing.assert_allclose(ours.covariance, theirs.P, atol=1e-7)
    assert np.abs(theirs.x[:12] - steady_state(model)[:, 0]).max() > 0.01  # there was something to follow


def test_the_transition_matrix_is_the_slope_of_the_models_own_step():
    sheet, seconds = DEPROPANIZER, 0.05
    block = kalman(sheet, [8])
    block.begin(Scan(0.0, 0.0, {"feed": sheet.feed, "reflux": sheet.reflux, "distillate": sheet.distillate}))
    errors, count = ModelErrors(block.model, 0.05), block.fractions

    def step(state):
        free = state[:count].reshape(sheet.stages, -1)
        x = (
            np.column_stack([free, 1 - free.sum(axis=1)]) + 1e-3
        )  # so that no nudge leaves a fraction negative
        operation = errors.apply(state[count:-1], block.operation)
        return block.model.advance(x / x.sum(axis=1, keepdims=True), operation, seconds)[:, :-1].ravel()

    state = np.concatenate([block.x[:, :-1].ravel(), block.errors])
    expected = approx_fprime(state, step, 1e-7) * 1.005 - np.eye(count, len(state))
    found = block.linearise(block.operation, 0.0, seconds)[0][:count] - np.eye(count, len(state))
    assert np.abs(found - expected)[:, :count].max() < 0.05 * np.abs(expected[:, :count]).max()
    assert np.abs(found - expected)[:, count:].max() < 0.05 * np.abs(expected[:, count:]).max()


def test_it_follows_a_five_component_column_through_a_change_of_feed():
    plant, block = Plant(DEPROPANIZER, load_exponent=1.0), kalman(DEPROPANIZER, [8, 22, 26], tolerance=0.01)
    before = plant.x[-1, 2]
    plant.conditions.feed_fractions = np.array([0.01, 0.36, 0.215, 0.315, 0.1])
    for scan in range(100):
        plant.advance(60.0)
        flows = {"feed": plant.conditions.feed, "reflux": plant.reflux, "distillate": plant.distillate}
        readings = {tag: plant.thermowells[int(tag[1:]) - 1] for tag in block.sensors.tags}
        outcome = block.step(Scan(0.0, 60.0 if scan else 0.0, flows | readings))
    assert plant.x[-1, 2] - before > 0.01
    assert outcome.quality == Quality.GOOD
    assert outcome.values["distillate_iC4"] == pytest.approx(plant.x[-1, 2], abs=0.005)
