"""What every analysis shares: settings, solvers, status and gap, and worker jobs."""

from uam_core.solving.result import NoPlan, Result

__all__ = ["NoPlan", "Result"]
