"""The editor's map: the network with its health marked on it."""

from collections.abc import Sequence

import folium

from uam_core.city import City
from uam_core.city.tables import corridor_element
from uam_core.health import Bottlenecks, Health
from uam_core.viz import colours
from uam_core.viz.city import adopted_backups, draw_corridors, draw_sites, draw_vertiports
from uam_core.viz.maps import Drawing


def editor_map(
    city: City, health: Health, limits: Bottlenecks | None, selected: Sequence[str], view: str
) -> folium.Map:
    """`selected` is a table's name and an id, or for a corridor its two ends; or it is empty."""
    drawing, gains = Drawing(city), limits.gains if limits else {}
    ends = zip(city["corridors"]["from"].tolist(), city["corridors"]["to"].tolist(), strict=True)
    full = [pair for pair in ends if corridor_element(*pair) in gains]
    chosen = [(selected[1], selected[2])] if selected and selected[0] == "corridors" else []
    for pairs, colour, role in (
        (full, colours.NOTICE, "full"),
        (health.too_long, colours.HARM, "fault"),
        (chosen, colours.OTHER, "selected"),
    ):
        for pair in pairs:
            drawing.line([drawing.at("vertiports", end) for end in pair], colour, 8, role=role, opacity=0.55)
    draw_vertiports(drawing)
    draw_corridors(drawing, width=3)
    draw_sites(drawing, adopted_backups(city))

    full_ports = [id_ for id_ in city["vertiports"]["id"].tolist() if id_ in gains]
    for id_ in full_ports:
        drawing.point(drawing.at("vertiports", id_), colours.NOTICE, 32, role="full", opacity=0.85, rank=0)
    for id_ in health.cut_off:
        drawing.point(drawing.at("vertiports", id_), colours.HARM, 32, "square", role="fault", opacity=0.6, rank=0)
    if selected and not chosen:
        drawing.point(drawing.at(selected[0], selected[1]), colours.OTHER, 42, role="selected", opacity=0.6, rank=-1)
    if full or full_ports:
        drawing.key("Bottleneck", colours.NOTICE, "circle")
    if health.cut_off:
        drawing.key("Cut off", colours.HARM, "square")
    if health.too_long:
        drawing.key("Beyond range", colours.HARM, "line")
    frame = ("vertiports", "sites") if "vertiports" in city or "sites" in city else ("zones",)
    return drawing.to_map(frame, view=view, editable=True)
