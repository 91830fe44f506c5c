import json

import pytest

from uam_core import backup, load_city, viz
from uam_core.viz import maps
from uam_core.viz.backup import harm_chart

NAMES = ["{{ 7*7 }}", "{%", "<b>x</b>", "${a}", "</script>", 'O\'Hare "T5"\\', "map_div2 🚁"]


@pytest.mark.parametrize("name", NAMES)
def test_a_name_reaches_the_map_script_unchanged(name):
    city = load_city("milwaukee")
    page = maps.to_html(viz.city_map(city.with_tables(vertiports=city["vertiports"].assign(name=name))))
    drawing, _ = json.JSONDecoder().raw_decode(page[page.index('{"lines"') :])
    assert page.count(name) == maps.to_html(viz.city_map(city)).count(name)
    assert {point["label"] for point in drawing["points"] if point["role"] == "vertiport"} == {name}


def test_a_name_is_no_tag_in_a_chart():
    city = load_city("milwaukee")
    design = backup.solve(city.with_tables(vertiports=city["vertiports"].assign(name="<b>$x$</b>")))
    assert harm_chart(design).layout.yaxis.ticktext[0] == "&lt;b&gt;&#36;x&#36;&lt;/b&gt;"


def test_a_city_on_the_date_line_stays_in_one_piece():
    ports = {"id": ["A", "B"], "lat": [-16.8, -16.9], "lon": [179.9, -179.8]}
    drawing = maps.Drawing(load_city("milwaukee").replace(tables={"vertiports": ports}))
    drawing.line([drawing.at("vertiports", "A"), drawing.at("vertiports", "B")], "red", role="corridor")
    (_, west), (_, east) = drawing.lines[0]["path"]
    assert east - west == pytest.approx(0.3)
