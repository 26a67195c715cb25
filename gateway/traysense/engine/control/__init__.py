"""All that asks for a write to the DCS: setpoints through the guard, and mirrors."""

from traysense.engine.control.advice import Advice
from traysense.engine.control.mirror import Mirrors

__all__ = ["Advice", "Mirrors"]
