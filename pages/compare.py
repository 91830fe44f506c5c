"""Compare: two kept results side by side, or one analysis over a range of any setting."""

from uam_core.ui.compare import results, settings
from uam_core.ui.frame import choose_view, open_page

city = open_page("Compare", linked=("first", "second"))
view = choose_view("Compare", {"results": "Two results", "sweep": "A sweep"})
(results if view == "results" else settings).view(city)
