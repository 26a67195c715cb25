import pytest
from CoolProp.CoolProp import PropsSI

from traysense_physics import streams
from traysense_physics.components import lookup, vapour_pressure

# CAS numbers and the normal boiling points of Table 1 in Porru, Alvarez and Baratti.
SPLITTER_COMPOUNDS = [
    ("propane", "74-98-6", 231.1),
    ("isobutane", "75-28-5", 261.4),
    ("isobutene", "115-11-7", 266.2),
    ("1-butene", "106-98-9", 266.9),
    ("butane", "106-97-8", 272.7),
    ("trans-2-butene", "624-64-6", 274.0),
    ("cis-2-butene", "590-18-1", 276.9),
]


def saturated(quantity, fluid, kelvin, vapour=0):
    return PropsSI(quantity, "T", kelvin, "Q", vapour, fluid)


@pytest.mark.parametrize(("name", "cas", "boiling_point"), SPLITTER_COMPOUNDS)
def test_the_examples_names_are_the_right_isomers(name, cas, boiling_point):
    assert lookup(name).cas == cas
    assert lookup(name).boiling_point == pytest.approx(boiling_point, abs=0.1)
    assert lookup(cas) == lookup(name)


def test_a_blank_name_is_refused():
    with pytest.raises(ValueError, match="not a known compound"):
        lookup(" ")


@pytest.mark.slow  # a miss makes `chemicals` load its whole catalogue
def test_an_unknown_name_is_refused():
    with pytest.raises(ValueError, match="'butanee' is not a known compound"):
        lookup("butanee")


@pytest.mark.parametrize(
    ("name", "kelvin"),
    [("propane", 320), ("isobutane", 288), ("water", 350), ("ethanol", 340), ("toluene", 380)],
)
def test_pure_liquids_match_coolprop(name, kelvin):
    pure = ([name], [1.0])
    latent_heat = saturated("Hmolar", name, kelvin, 1) - saturated("Hmolar", name, kelvin)
    assert streams.molar_mass(*pure) == pytest.approx(1e3 * PropsSI("M", name), rel=1e-4)
    assert streams.molar_volume(*pure, kelvin) == pytest.approx(1e3 / saturated("Dmolar", name, kelvin), 0.01)
    assert streams.boiling_point(*pure, saturated("P", name, kelvin) / 1e5) == pytest.approx(kelvin, abs=0.2)
    assert streams.latent_heat(*pure, kelvin) == pytest.approx(latent_heat, rel=0.04)


@pytest.mark.parametrize("name", ["propane", "isobutane", "butane"])
def test_heat_capacity_of_hydrocarbons_matches_coolprop(name):
    assert streams.heat_capacity([name], [1], 315) == pytest.approx(saturated("Cpmolar", name, 315), rel=0.03)


def test_a_gas_above_its_critical_point_still_has_a_rising_vapour_pressure():
    ethane = lookup("ethane")
    assert ethane.critical_pressure < vapour_pressure(ethane, 320) < vapour_pressure(ethane, 340)
