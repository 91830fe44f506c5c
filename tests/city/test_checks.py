import pytest

from uam_core.city import City, InputError, Problem, check
from uam_core.city.checks import MOST_OF_A_KIND, missing, refuse

TOWN = City(
    "Town",
    {
        "vertiports": {"id": ["007", "B", "C"], "capacity": [4, None, 4]},
        "corridors": {"from": ["007", "B"], "to": ["B", "C"], "capacity": [2, 2]},
    },
)


def test_sound_city():
    routes = [{"id": "R", "stops": "007 | B|C"}]
    assert check(TOWN.with_tables(routes=routes, disruptions=[{"element": "B>C", "capacity": 2}])) == []


@pytest.mark.parametrize(
    ("table", "rows", "column", "words"),
    [
        ("sites", [{"name": "Yard"}], "id", "empty"),
        ("sites", [{"id": "A"}, {"id": "A"}], "id", "Row 1 has the same id ('A')"),
        ("sites", [{"id": "A", "lat": 1}], "lon", "has lat but no lon"),
        ("sites", [{"id": "A", "lat": -122, "lon": 47}], "lat", "swapped"),
        ("sites", [{"id": "A", "lat": 1, "lon": 500000}], "lon", "projected"),
        ("zones", [{"id": "A|B"}], "id", "cannot hold '|'"),
        ("zones", [{"id": "A", "population": -1}], "population", "Give 0 or more"),
        ("zones", [{"id": "A", "population": float("inf")}], "population", "up to"),
        ("weather", [{"scenario": "A", "probability": 2}], "probability", "from 0 to 1"),
        ("fleet", [{"operator": "A", "base": "B", "seats": 2.5}], "seats", "not whole"),
        ("corridors", [{"from": "7", "to": "B"}], "from", "Did you mean '007'?"),
        ("corridors", [{"from": "B", "to": "B"}], "to", "Both ends"),
        ("corridors", [{"from": "B", "to": "C", "alternates": "B|Z"}], "alternates", "'Z' is not an id"),
        (
            "corridors",
            [{"from": "B", "to": "C", "alternates": "B, C"}],
            "alternates",
            "Join the ids with '|'",
        ),
        (
            "corridors",
            [{"from": "B", "to": "C", "min_minutes": 5, "max_minutes": 4}],
            "max_minutes",
            "less than",
        ),
        ("disruptions", [{"element": "C>B", "capacity": 0}], "element", "neither"),
        ("disruptions", [{"element": "B>C", "capacity": 3}], "capacity", "above"),
        ("routes", [{"id": "R", "stops": "B"}], "stops", "two stops"),
        ("routes", [{"id": "R", "stops": "|"}], "stops", "two stops"),
        ("routes", [{"id": "R", "stops": "C|B"}], "stops", "No corridor leads from 'C' to 'B'"),
        ("airspace", [{"scenario": "A", "vertiport": "B"}] * 2, "period", "the same scenario"),
    ],
)
def test_each_mistake_gets_one_error(table, rows, column, words):
    (problem,) = check(TOWN.with_tables(**{table: rows}))
    assert (problem.table, problem.row, problem.column, problem.severity) == (
        table,
        len(rows),
        column,
        "error",
    )
    assert words in problem.message


def test_only_the_tables_asked_for_and_not_too_many():
    city = TOWN.with_tables(zones={"id": range(99), "population": -1})
    assert len(check(city)) == MOST_OF_A_KIND
    assert check(city, ["vertiports", "trips"]) == []


def test_missing_names_the_cell_column_or_table():
    needs = {"vertiports": ["capacity", "pads"], "corridors": ["capacity"], "sites": ["lat"]}
    assert [str(problem) for problem in missing(TOWN, needs, "Backup design")] == [
        "vertiports, row 2, column capacity: Backup design needs a value here. Fill it in.",
        "vertiports, column pads: Backup design needs this column. Fill it in.",
        "sites: Backup design needs this table. Add it, with the columns id, lat.",
    ]


def test_refuse_raises_errors_only():
    warning, error = Problem("Odd.", severity="warning"), Problem("Wrong.")
    refuse([warning])
    with pytest.raises(InputError) as raised:
        refuse([warning, error])
    assert raised.value.problems == [error]
