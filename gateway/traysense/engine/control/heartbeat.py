"""The number that tells a DCS that we are alive."""

from collections.abc import Iterator
from itertools import count

HIGHEST = 32767  # fits whatever integer a DCS has


def heartbeats() -> Iterator[int]:
    return (beat % HIGHEST + 1 for beat in count())
