"""Fairness explorer: fair to communities, and fair to operators."""

from uam_core.ui import show
from uam_core.ui.fairness import communities, operators
from uam_core.ui.frame import choose_view, open_page

city = open_page("Fairness explorer")
view = choose_view("Fair to", {"routing": "Communities", "allocation": "Operators"})
(communities if view == "routing" else operators).view(city)
show.about(city)
