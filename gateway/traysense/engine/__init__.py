"""The scan: a pure step from time, readings and laboratory results to results and setpoints."""

from traysense.engine.column import Engine

__all__ = ["Engine"]
