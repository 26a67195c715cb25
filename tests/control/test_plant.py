"""The simulated column against CoolProp, its own balances and a case that can be worked by hand."""

from dataclasses import replace

import pytest
from CoolProp.CoolProp import PropsSI

from tests.physics.sheets import DEPROPANIZER, ETHANOL_WATER, SPLITTER
from traysense_physics.plant import Plant

BUTANES = replace(
    SPLITTER,
    components={"iC4": "isobutane", "nC4": "butane"},
    feeds=(replace(SPLITTER.feeds[0], fractions=(0.44, 0.56)),),
)
SIDE_STREAM = replace(
    DEPROPANIZER, side_draws={8: 40 / 3600}, feed_liquid_fraction=0.3, equilibrium="raoult", pressure=8.0
)


def butanes(what, x, bar, vapour=0):
    return PropsSI(what, "P", 1e5 * bar, "Q", vapour, f"IsoButane[{x[0]}]&n-Butane[{x[1]}]")


def test_tray_temperatures_are_coolprops_bubble_points():
    plant = Plant(BUTANES)
    for stage in range(0, 57, 8):
        expected = butanes("T", plant.x[stage], plant.operation.pressure[stage])
        assert plant.temperature[stage] == pytest.approx(expected, abs=0.3)


def test_duty_closes_the_heat_balance_with_coolprops_enthalpies():
    plant, sheet = Plant(BUTANES), BUTANES
    top, bottom, pressures = plant.x[-1], plant.x[0], plant.operation.pressure
    leaving = (
        (sheet.reflux + sheet.distillate) * butanes("Hmolar", top, pressures[-2], vapour=1)
        - sheet.reflux * butanes("Hmolar", top, pressures[-1])
        + plant.bottoms * butanes("Hmolar", bottom, pressures[0])
    )
    fed = sheet.feed * butanes("Hmolar", sheet.feeds[0].fractions, pressures[sheet.feed_stage - 1])
    assert plant.duty == pytest.approx(leaving - fed, rel=0.03)


@pytest.mark.parametrize("sheet", [SPLITTER, DEPROPANIZER, ETHANOL_WATER, SIDE_STREAM])
def test_it_starts_at_rest_with_every_component_in_balance(sheet):
    plant = Plant(sheet)
    start = plant.x.copy()
    plant.advance(3600)
    assert plant.x == pytest.approx(start, abs=1e-5)
    assert plant.distillate == pytest.approx(sheet.distillate, rel=1e-4)
    products = plant.distillate * plant.x[-1] + plant.bottoms * plant.x[0]
    products += sum(flow * plant.x[stage - 1] for stage, flow in sheet.side_draws.items())
    assert products / sheet.feed == pytest.approx(sheet.feeds[0].fractions, abs=1e-5)


def test_what_an_upset_brings_in_is_found_in_the_holdups():
    plant = Plant(SPLITTER)
    before, gained = plant.operation.holdup @ plant.x, 0.0
    now = plant.conditions
    now.feed *= 1.2
    for _ in range(360):
        plant.advance(10)
        gained += 10 * (
            now.feed * now.feed_fractions - plant.distillate * plant.x[-1] - plant.bottoms * plant.x[0]
        )
    assert gained[1] > 20
    assert plant.operation.holdup @ plant.x - before == pytest.approx(gained, abs=0.01 * gained[1])


def test_more_reflux_takes_minutes_to_reach_the_sump():
    plant = Plant(SPLITTER)
    usual = plant.operation.liquid[0]
    plant.conditions.reflux += 0.02
    plant.advance(30)
    assert abs(plant.operation.liquid[0] - usual) < 0.002
    plant.advance(400)
    assert plant.operation.liquid[0] - usual == pytest.approx(0.02, rel=0.15)


def test_cold_reflux_condenses_what_a_heat_balance_says():
    plant = Plant(BUTANES)
    plant.conditions.subcooling = 5.0
    plant.advance(10)
    capacity = PropsSI("Cpmolar", "P", 7e5, "Q", 0, "IsoButane")
    latent = PropsSI("Hmolar", "P", 7e5, "Q", 1, "IsoButane") - PropsSI(
        "Hmolar", "P", 7e5, "Q", 0, "IsoButane"
    )
    condensed = BUTANES.boilup - plant.operation.vapour[-2]
    assert condensed == pytest.approx(BUTANES.reflux * capacity * 5 / latent, rel=0.1)


@pytest.mark.parametrize(("reflux", "steam"), [(1.3, 0.7), (0.7, 1.5), (0.0, 0.0)])
def test_a_column_run_dry_stays_physical_and_recovers(reflux, steam):
    plant = Plant(SPLITTER)
    start, now = plant.x.copy(), plant.conditions
    now.reflux, now.steam = reflux * SPLITTER.reflux, steam * SPLITTER.boilup
    plant.advance(2 * 3600)
    assert plant.operation.holdup.min() > 0
    assert plant.reflux <= plant.operation.vapour[-2] + 1e-6
    now.reflux, now.steam = SPLITTER.reflux, SPLITTER.boilup
    plant.advance(20 * 3600)
    assert plant.x[-1] == pytest.approx(start[-1], abs=0.003)


def test_a_wide_boiling_column_takes_more_steam_without_swinging():
    stabiliser = replace(
        DEPROPANIZER,
        components={name: name for name in ("methane", "propane", "butane", "hexane", "decane")},
        feeds=(replace(SPLITTER.feeds[0], fractions=(0.01, 0.1, 0.19, 0.4, 0.3)),),
        reflux=250 / 3600,
        distillate=150 / 3600,
        pressure=12.0,
    )
    plant = Plant(stabiliser)
    plant.conditions.steam *= 1.01
    for _ in range(60):
        plant.advance(60)
        assert 1.0 < plant.distillate / stabiliser.distillate < 1.1
