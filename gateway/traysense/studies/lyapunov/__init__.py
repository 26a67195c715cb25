"""The four-temperature controller on its paper's methanol-water column."""

from traysense.studies.lyapunov.study import run

__all__ = ["run"]
