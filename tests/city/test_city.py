import pickle

import numpy as np
import pandas as pd
import pytest

from uam_core.city import City, InputError, Problem
from uam_core.city.problems import Origin
from uam_core.city.tables import TABLES

PORTS = {"owner": [1, None], "id": [" 007 ", "NA"], "name": ["Quay", None], "capacity": [4, None]}


@pytest.fixture
def city():
    origins = {"vertiports": Origin("vertiports.csv", [4, 6])}
    return City("Town", {"vertiports": PORTS}, {"backup": {"budget": 4}}, origins=origins)


def test_tables_get_every_column_in_its_type(city):
    frame = city["vertiports"]
    assert list(frame) == [*TABLES["vertiports"].column_names, "owner"]
    assert frame["id"].tolist() == ["007", "NA"]
    assert frame["name"].tolist() == ["Quay", ""]
    assert frame["capacity"].isna().tolist() == [False, True]
    assert city.names("vertiports") == {"007": "Quay", "NA": "NA"}


def test_absent_table_is_empty(city):
    assert "trips" not in city
    assert city["trips"].shape == (0, len(TABLES["trips"].columns))
    assert city.row_counts == {"vertiports": 2}


def test_nothing_changes_a_city(city):
    given = pd.DataFrame({"id": ["A"], "lat": [1.0]})
    other = city.with_tables(sites=given)
    given.loc[0, "lat"] = 2
    view = other["sites"]
    view.loc[0, "lat"] = 3
    other.settings["backup"]["budget"] = 5
    assert other["sites"]["lat"].tolist() == [1]
    assert other.settings == {"backup": {"budget": 4}}
    assert "sites" not in city
    with pytest.raises(AttributeError):
        city.name = "Other"


def test_equality_is_by_contents(city):
    same = City("Town", {"vertiports": PORTS, "sites": None}, {"backup": {"budget": np.int64(4), "gap": None}})
    assert len({city, same, pickle.loads(pickle.dumps(city))}) == 1
    assert City("", {"sites": {"lat": [-0.0]}}) == City("", {"sites": {"lat": [0]}})


def test_any_change_makes_another_city(city):
    variants = [
        city,
        *(city.replace(**{field: "x"}) for field in ("name", "about", "credit", "basemap")),
        city.with_settings("backup", budget=5),
        city.with_tables(vertiports=None),
        city.with_tables(vertiports=city["vertiports"][::-1]),
        city.with_tables(vertiports=PORTS | {"capacity": [np.nextafter(4, 5), None]}),
    ]
    assert len(set(variants)) == len(variants)


def test_problems_name_the_file_until_the_table_changes(city):
    assert str(city.with_tables(sites=None).problem("Bad.", "vertiports", 1, "id")) == (
        "vertiports.csv, row 6, column id: Bad."
    )
    assert str(city.with_tables(vertiports=PORTS).problem("Bad.", "vertiports", 1)) == "vertiports, row 2: Bad."


@pytest.mark.parametrize(
    ("tables", "message"),
    [({"ports": {}}, "no table called 'ports'"), ({"sites": {"lat": ["x"]}}, "hold numbers")],
)
def test_bad_tables(tables, message):
    with pytest.raises(InputError, match=message):
        City("Town", tables)


def test_input_error_keeps_every_problem_and_shows_twenty():
    error = pickle.loads(pickle.dumps(InputError(Problem(str(n)) for n in range(25))))
    assert len(error.problems) == 25
    assert str(error).splitlines()[-2:] == ["19", "… and 5 more."]
