"""The operator page, and the addresses that monitoring asks."""

from traysense.web.server import serving

__all__ = ["serving"]
