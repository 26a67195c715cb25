"""How the simulated plant differs from the data sheet. Only `simulate` and `demo` read it."""

from traysense_schemas.block import Settings


class SimulationConfig(Settings):
    seed: int = 0
    """Of the noise and the disturbances."""
