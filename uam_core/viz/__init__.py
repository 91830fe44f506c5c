"""A result in, a folium map or a plotly figure out."""

from uam_core.viz.allocation import allocation_map
from uam_core.viz.backup import backup_map
from uam_core.viz.city import city_map
from uam_core.viz.planning import plan_map
from uam_core.viz.routing import routing_map
from uam_core.viz.schedule import closure_map, verdict_map

__all__ = ["allocation_map", "backup_map", "city_map", "closure_map", "plan_map", "routing_map", "verdict_map"]
