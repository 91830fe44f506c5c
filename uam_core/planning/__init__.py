"""Where to build vertiports, how big, and what they earn.

After Wang, Jacquillat and Vaze, "Vertiport Planning for Urban Aerial Mobility: An Adaptive Discretization
Approach". Equation numbers are that paper's.
"""

from uam_core.planning.market import problems
from uam_core.planning.result import Plan
from uam_core.planning.settings import Settings
from uam_core.planning.solve import solve

__all__ = ["Plan", "Settings", "problems", "solve"]
