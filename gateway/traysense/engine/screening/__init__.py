"""Which readings the blocks may use. docs/quality.md has the rules.

`instrument` and `steps` judge each tag alone. `pressure` and `balances` let tags vouch for each other,
and `screen` puts it all together.
"""

from traysense.engine.screening.faults import MISSING, Fault
from traysense.engine.screening.screen import Screen

__all__ = ["MISSING", "Fault", "Screen"]
