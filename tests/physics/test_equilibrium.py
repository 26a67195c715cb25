from dataclasses import replace

import numpy as np
import pytest
from CoolProp import CoolProp

from tests.physics.sheets import DEPROPANIZER, ETHANOL_WATER, SPLITTER
from traysense_physics import peng_robinson
from traysense_physics.column import ColumnModel
from traysense_physics.components import lookup
from traysense_physics.equilibrium import Mixture
from traysense_physics.steady_state import steady_state


def coolprop_bubble(backend, names, fractions, bar):
    state = CoolProp.AbstractState(backend, "&".join(names))
    state.set_mole_fractions(list(fractions))
    state.update(CoolProp.PQ_INPUTS, bar * 1e5, 0)
    return state.T(), np.array(state.mole_fractions_vapor())


@pytest.mark.parametrize("bar", [6.0, 7.0, 8.0])
@pytest.mark.parametrize(
    "paraffins", [(0.06, 0.89, 0.05), (0.025, 0.4, 0.575), (0.005, 0.7, 0.295), (0.001, 0.02, 0.979)]
)
def test_butane_bubble_points_are_within_0_3_kelvin_of_coolprop(paraffins, bar):
    expected, vapour = coolprop_bubble("HEOS", ["Propane", "IsoButane", "n-Butane"], paraffins, bar)
    kelvin, y = Mixture.of(SPLITTER).select([0, 1, 4]).bubble_point(paraffins, bar)
    assert kelvin[0] == pytest.approx(expected, abs=0.3)
    assert y[0] == pytest.approx(vapour, abs=0.01)


def test_butane_volatility_is_the_real_one_and_not_raoults():
    def volatility(sheet):
        _, y = Mixture.of(sheet).select([1, 4]).bubble_point([0.5, 0.5], 7.0)
        return y[0, 0] / y[0, 1]

    assert volatility(SPLITTER) == pytest.approx(1.29, abs=0.015)
    assert volatility(replace(SPLITTER, equilibrium="raoult")) == pytest.approx(1.37, abs=0.02)


def test_our_peng_robinson_matches_coolprops():
    names, x = ["propane", "isobutane", "butane"], np.array([[0.5, 0.2, 0.3]])
    expected, vapour = coolprop_bubble("PR", ["Propane", "IsoButane", "n-Butane"], x[0], 17.0)
    kelvin, k = peng_robinson.bubble_points([lookup(name) for name in names], x, np.array([17.0]))
    assert kelvin[0] == pytest.approx(expected, abs=0.05)
    assert k[0] * x[0] == pytest.approx(vapour, abs=5e-4)


@pytest.mark.parametrize(("sheet", "tolerance"), [(SPLITTER, 0.02), (DEPROPANIZER, 0.3)])
@pytest.mark.parametrize("swing", [0.85, 1.0, 1.15])
def test_the_fit_follows_peng_robinson_along_the_column(sheet, tolerance, swing):
    model = ColumnModel(sheet)
    x, bar = steady_state(model), swing * model.operation().pressure
    expected, _ = peng_robinson.bubble_points([lookup(name) for name in sheet.components.values()], x, bar)
    assert model.mixture.bubble_point(x, bar)[0] == pytest.approx(expected, abs=tolerance)


def test_van_laar_gives_the_ethanol_water_azeotrope():
    # Measured at one atmosphere: 351.3 K, at 0.89 to 0.90 of ethanol.
    ethanol = np.linspace(0.5, 0.99, 491)
    kelvin, y = Mixture.of(ETHANOL_WATER).bubble_point(np.column_stack([ethanol, 1 - ethanol]), 1.013)
    azeotrope = np.abs(y[:, 0] - ethanol)[:-40].argmin()
    assert ethanol[azeotrope] == pytest.approx(0.895, abs=0.025)
    assert kelvin[azeotrope] == pytest.approx(351.3, abs=0.3)


def test_a_mixture_above_its_critical_pressure_is_refused():
    with pytest.raises(ValueError, match="critical point"):
        Mixture.of(replace(SPLITTER, pressure=70.0))


def test_van_laar_is_refused_for_more_than_two_components():
    with pytest.raises(ValueError, match="two components"):
        Mixture.of(replace(SPLITTER, equilibrium="van-laar", van_laar=(1.0, 1.0)))
