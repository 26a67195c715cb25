"""The scan: a pure step from time, readings and laboratory results to results and setpoints."""

from traysense.engine.column import Engine
from traysense.engine.screening import screened

__all__ = ["Engine", "screened"]
