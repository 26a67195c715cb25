"""A continuous column to simulate, richer on purpose than the model that the estimators use."""

from traysense_physics.plant.column import Conditions, Plant

__all__ = ["Conditions", "Plant"]
