"""Whether a schedule survives a closure, why not, and how to repair it.

After Wei, Nilsson and Coogan, "Safe Schedule Verification for Urban Air Mobility Networks with Node Closures".
Equation numbers are that paper's.
"""

from uam_core.schedule.generate import generate_schedule
from uam_core.schedule.moment import moment
from uam_core.schedule.repair import add_pads, delay_flights
from uam_core.schedule.result import Verdict
from uam_core.schedule.settings import Settings
from uam_core.schedule.solve import solve
from uam_core.schedule.timetable import problems

__all__ = ["Settings", "Verdict", "add_pads", "delay_flights", "generate_schedule", "moment", "problems", "solve"]
