"""How to serve communities fairly, whatever the weather.

After Yu, Gao, Li, Wei, Clarke and Topcu, "Alpha-Fair Routing in Urban Air Mobility with Risk-Aware Constraints".
Equation numbers are that paper's.
"""

from uam_core.routing.instance import problems
from uam_core.routing.result import Routing
from uam_core.routing.settings import Settings
from uam_core.routing.solve import solve

__all__ = ["Routing", "Settings", "problems", "solve"]
