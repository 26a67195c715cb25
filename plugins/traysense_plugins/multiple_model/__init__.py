"""The multiple-model Kalman filter of Kaewpradit et al., for a batch that follows a recipe."""

from traysense_plugins.multiple_model.filter import MultipleModelFilter

__all__ = ["MultipleModelFilter"]
