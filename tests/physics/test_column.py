import csv
from dataclasses import replace
from pathlib import Path

import casadi
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.physics.sheets import COLUMN_A, DEPROPANIZER, ETHANOL_WATER, HOUR, SPLITTER
from traysense_physics import streams
from traysense_physics.column import ColumnModel, liquid_leaving
from traysense_physics.components import lookup
from traysense_physics.equilibrium import Mixture
from traysense_physics.kernels import KValues
from traysense_physics.steady_state import steady_state
from traysense_schemas import Feed

REFERENCE = Path(__file__).parents[3] / "shared" / "data" / "reference"


def column_a(**changes):
    """With its constant relative volatility of 1.5. The temperatures are in the right order, and no more."""
    coefficients = np.zeros((2, 6))
    coefficients[:, :2] = [[np.log(1.5), -10.0], [0.0, -10.0]]
    return ColumnModel(replace(COLUMN_A, **changes), Mixture(KValues(coefficients, 350.0, 1.0)))


def test_column_a_has_its_published_purities_and_time_constant():
    model = column_a()
    x = steady_state(model)
    slowest = np.linalg.eigvals(model.jacobian(x, model.operation())).real.max()
    assert x[[0, -1], 0] == pytest.approx([0.01, 0.99], abs=1e-6)
    assert -1 / slowest / 60 == pytest.approx(194, abs=0.5)


@pytest.mark.shared
def test_column_a_has_its_published_profile():
    published = np.loadtxt(REFERENCE / "column-a-profile.csv", delimiter=",", skiprows=1)[:, 1]
    assert steady_state(column_a())[:, 0] == pytest.approx(published, abs=1e-7)


@pytest.mark.shared
def test_klemolas_splitter_needs_about_its_published_ideal_trays():
    with (REFERENCE / "klemola-deisobutanizer.csv").open() as file:
        plant = {row["quantity"]: row["value"] for row in csv.DictReader(file)}
    names = {"propane": "propane", "i-butane": "isobutane", "n-butane": "butane", "i-pentane": "isopentane"}

    def stream(analysis, flow):
        weights = np.array([float(plant[f"{analysis}_{label}"]) for label in names])
        moles = weights / weights.sum() / [lookup(name).molar_mass for name in names.values()]
        return moles / moles.sum(), float(plant[flow]) * moles.sum() / HOUR

    z, feed = stream("feed", "feed_flow")
    top, reflux = stream("top", "reflux_flow")
    bottom, _ = stream("bottom", "bottoms_flow")
    bar = float(plant["top_pressure"]) / 100
    sheet = replace(SPLITTER, components=names, feeds=(Feed("", tuple(z)),), feed=feed, reflux=reflux)
    sheet = replace(sheet, pressure=bar, distillate=stream("top", "distillate_flow")[1])
    boiling = Mixture.of(sheet).bubble_point(top, bar)[0][0]
    cold = float(plant["reflux_temperature"]) + 273.15
    warming = streams.heat_capacity(names.values(), top, (boiling + cold) / 2) * (boiling - cold)
    condensed = reflux * warming / streams.latent_heat(names.values(), top, boiling)

    def separation(overhead, bottoms):
        return overhead[1] / overhead[2] * bottoms[2] / bottoms[1]

    def ideal(trays):
        # Only the two butanes balance in the data, so the cut is the one that gives the plant's impurities.
        cut = (z[0] + z[1] - bottom[1]) / (1 - bottom[1] - top[2])
        model = ColumnModel(replace(sheet, stages=trays + 2, feed_stage=trays // 2 + 1))
        x = steady_state(model, model.operation(distillate=cut * feed, condensed=condensed))
        return separation(x[-1], x[0])

    published = float(plant["ideal_trays_excluding_condenser_and_reboiler"])
    assert ideal(round(0.85 * published)) < separation(top, bottom) < ideal(round(1.15 * published))


def test_a_transient_with_murphree_trays_converges_on_casadis():
    model = column_a(efficiency=0.7, feed_liquid_fraction=0.6, side_draws={30: 0.1 / 60})
    start = steady_state(model, model.operation(distillate=0.4 / 60))

    # The textbook balances, in kmol/min, with every product written out.
    x = casadi.SX.sym("x", 41)
    y = []
    for n in range(40):
        ideal = 1.5 * x[n] / (1 + 0.5 * x[n])
        y.append(ideal if n == 0 else y[-1] + 0.7 * (ideal - y[-1]))
    down = [2.70629 - 0.1 * (n < 30) + 0.6 * (n < 21) for n in range(41)]
    up = [3.20629 - 0.4 * (n < 20) for n in range(40)]
    rates = [down[1] * x[1] - up[0] * y[0] - 0.4 * x[0]]
    for n in range(1, 40):
        passing = down[n + 1] * x[n + 1] - down[n] * x[n] + up[n - 1] * y[n - 1] - up[n] * y[n]
        rates.append(passing + 0.5 * (n == 20) - 0.1 * x[n] * (n == 29))
    rates.append(up[39] * (y[39] - x[40]))
    problem = {"x": x, "ode": casadi.vertcat(*rates) / 0.5}
    solver = casadi.integrator("column", "cvodes", problem, 0, 30, {"reltol": 1e-9, "abstol": 1e-11})
    expected = solver(x0=start[:, 0])["xf"].full().ravel()

    def error(step):
        return np.abs(model.advance(start, model.operation(), 1800, step)[:, 0] - expected).max()

    assert np.abs(expected - start[:, 0]).max() > 0.1
    assert error(15) < 0.01
    assert error(0.15) < 1e-4


@pytest.mark.parametrize("sheet", [DEPROPANIZER, ETHANOL_WATER])
def test_the_jacobian_is_that_of_the_rates(sheet):
    model = ColumnModel(sheet)
    x, operation = steady_state(model), model.operation(reflux=1.2 * sheet.reflux)
    move = np.random.default_rng(1).normal(size=x.shape) * 1e-6
    move[:, -1] = -move[:, :-1].sum(axis=1)
    expected = (model.rates(x + move, operation) - model.rates(x - move, operation))[:, :-1].ravel() / 2
    assert model.jacobian(x, operation) @ move[:, :-1].ravel() == pytest.approx(expected, abs=1e-11)


def test_a_batch_still_follows_rayleighs_equation():
    # Without reflux the still is a simple distillation: ln(W / W0) is known in closed form.
    model = column_a(stages=3, feed_stage=1, feed=0.0, reflux=0.0, distillate=0.01, tray_holdup=1e-6)
    x, left = np.full((3, 2), 0.5), 100.0
    while left > 30:
        x = model.advance(x, model.operation(sump_holdup=left - 0.1), 20.0)
        left -= 0.2
    light = x[0, 0]
    assert 100 * (light / 0.5) ** 2 * (0.5 / (1 - light)) ** 3 == pytest.approx(left, rel=0.005)


def test_cold_reflux_adds_to_the_flows_inside_but_not_to_the_products():
    model = ColumnModel(SPLITTER)
    hot, cold = model.operation(), model.operation(condensed=0.05)
    assert cold.liquid[:-2] - hot.liquid[:-2] == pytest.approx(0.05)
    assert cold.vapour[-2] == hot.vapour[-2]
    assert (liquid_leaving(cold) - np.roll(cold.liquid, 1))[0] == pytest.approx((600 - 263) / HOUR)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    sheet=st.sampled_from([SPLITTER, DEPROPANIZER, ETHANOL_WATER]),
    stages=st.integers(3, 70),
    feed_height=st.floats(0, 1),
    cut=st.floats(0.02, 0.98),
    reflux_ratio=st.floats(0.3, 30),
    efficiency=st.floats(0.3, 1.2),
)
def test_any_steady_state_balances_and_stays_put(sheet, stages, feed_height, cut, reflux_ratio, efficiency):
    feed_stage = 1 + round(feed_height * (stages - 2))
    model = ColumnModel(replace(sheet, stages=stages, feed_stage=feed_stage, efficiency=efficiency))
    operation = model.operation(distillate=cut * sheet.feed, reflux=reflux_ratio * cut * sheet.feed)
    x = steady_state(model, operation)
    assert x.min() > 0
    assert cut * x[-1] + (1 - cut) * x[0] == pytest.approx(sheet.feeds[0].fractions, abs=1e-6)
    assert model.advance(x, operation, HOUR) == pytest.approx(x, abs=1e-6)


def test_more_distillate_than_feed_has_no_steady_state():
    model = ColumnModel(SPLITTER)
    with pytest.raises(ValueError, match="no steady state"):
        steady_state(model, model.operation(distillate=1.1 * SPLITTER.feed))
