"""`traysense tune`: gives each controller a simulated column to try its gains on."""

from traysense.workbench.tune.tuning import Tuning, tune

__all__ = ["Tuning", "tune"]
