"""Where to build backup vertiports.

After Wei, Gao, Clarke and Topcu, "Risk-aware Urban Air Mobility Network Design with Overflow Redundancy".
Equation numbers are that paper's.
"""

from uam_core.backup.flows import disrupted_flows
from uam_core.backup.instance import problems
from uam_core.backup.result import Design
from uam_core.backup.settings import Settings
from uam_core.backup.solve import solve

__all__ = ["Design", "Settings", "disrupted_flows", "problems", "solve"]
