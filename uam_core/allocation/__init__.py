"""How to share airspace fairly among operators.

After Sun, Deng, Wei and Xie, "On a Fair and Risk-averse Urban Air Mobility Resource Allocation Problem Under Demand
and Capacity Uncertainties". Equation numbers are that paper's.
"""

from uam_core.allocation.fresh import on_fresh_scenarios
from uam_core.allocation.generate import generate_operators
from uam_core.allocation.instance import problems
from uam_core.allocation.result import Allocation
from uam_core.allocation.settings import Settings
from uam_core.allocation.solve import solve

__all__ = ["Allocation", "Settings", "generate_operators", "on_fresh_scenarios", "problems", "solve"]
