"""Which process stands for a column."""

from traysense.simulator.batch import BatchProcess
from traysense.simulator.continuous import ContinuousProcess
from traysense.simulator.process import Process
from traysense_schemas import Column
from traysense_schemas.config.simulation import SimulationConfig


def process_for(column: Column, simulation: SimulationConfig) -> Process:
    """Raises ValueError if the data sheet describes no column that could run."""
    if not column.require_sheet().feed:
        return BatchProcess(column, simulation)
    return ContinuousProcess(column, simulation)
