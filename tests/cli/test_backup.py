"""`uam backup`: its flags, JSON keys and exit statuses are a contract."""

import shutil

import pytest

from uam_core import backup, load_city

PROOF = {"status", "objective", "bound", "gap", "seconds"}
NUMBERS = {"cost", "nominal_throughput", "expected_throughput", "expected_gain", "total_gain"}


def test_the_json_has_the_promised_keys_and_the_librarys_values(uam):
    run, design = uam("backup", "atlanta", "--json"), backup.solve(load_city("atlanta"))
    answer = run.json
    assert (run.status, run.err, answer["status"]) == (0, "", "optimal")
    assert answer.keys() >= PROOF
    assert answer["sites"] == design.capacities != {}
    assert {key: answer[key] for key in NUMBERS} == pytest.approx({k: getattr(design, k) for k in NUMBERS})
    assert answer["diversity"].keys() >= {"median", "min"}
    assert answer["landing_km"].keys() >= {"median", "max"}


@pytest.mark.parametrize("budget", [0, 12])
def test_the_summary_gives_the_answer_and_its_proof(uam, budget):
    run = uam("backup", "milwaukee", "--budget", budget)
    design = backup.solve(load_city("milwaukee"), backup.Settings(budget=budget))
    assert run.status == 0 and run.out.startswith(f"Milwaukee: {design.headline()}\nProven optimal")
    assert all(site in run.out for site in design.capacities)


@pytest.mark.parametrize(
    ("flags", "name", "value"),
    [
        ("", "cost_weight", 0),
        ("--budget 8", "budget", 8),
        ("--cost-weight 0.01", "cost_weight", 0.01),
        ("--disruption-probability 0.5", "disruption_probability", 0.5),
        ("--restore-only", "restore_only", True),
        ("--gap 0.05", "gap", 0.05),
        ("--time-limit 100", "time_limit", 100),
    ],
)
def test_a_flag_reaches_the_solve(uam, flags, name, value):
    answer = uam("backup", "milwaukee", *flags.split(), "--json").json
    design = backup.solve(load_city("milwaukee"), backup.Settings(**{name: value}))
    assert answer["settings"][name] == value
    assert answer["objective"] == pytest.approx(design.objective)


def test_build_judges_the_given_design(uam):
    answer = uam("backup", "milwaukee", "--build", "S11=2,S17=1", "--json").json
    assert (answer["status"], answer["sites"], answer["cost"]) == ("evaluated", {"S11": 2, "S17": 1}, 10)


def test_flags_override_city_toml_one_by_one(uam, town, append):
    append("city.toml", "[backup]\nbudget = 4\nrestore_only = true\ngap = 0.01")
    stored = uam("backup", town, "--json").json
    assert (stored["cost"], stored["settings"]["restore_only"]) == (4, True)
    flagged = uam("backup", town, "--budget=12", "--no-restore-only", "--json").json
    assert (flagged["cost"], flagged["settings"]["restore_only"]) == (12, False)
    assert flagged["settings"]["gap"] == 0.01


@pytest.mark.parametrize(("solver", "program"), [("cbc", "cbc"), ("glpk", "glpsol")])
def test_another_solver_agrees_and_prints_nothing(uam, solver, program):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    ours, theirs = (uam("backup", "milwaukee", "--solver", name, "--json").json for name in ("highs", solver))
    assert theirs["status"] == "optimal"
    assert theirs["objective"] == pytest.approx(ours["objective"])


def test_an_impossible_request_is_a_negative_verdict(uam):
    words = ("backup", "milwaukee", "--budget=1", "--force-in=S11")
    run = uam(*words, "--json")
    assert (run.status, run.json["status"], run.json["objective"]) == (1, "infeasible", None)
    assert run.json.keys() >= PROOF
    plain = uam(*words)
    assert plain.status == 1 and "Raise the budget" in plain.out


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("--budget=-1", "budget"),
        ("--budget=lots", "lots"),
        ("--budget=nan", "budget"),
        ("--budget=", "budget"),
        ("--cost-weight=inf", "cost_weight"),
        ("--disruption-probability=1.5", "disruption_probability"),
        ("--gap=-1", "gap"),
        ("--time-limit=0", "time_limit"),
        ("--build=S11", "pairs"),
        ("--build=NOWHERE=1", "NOWHERE"),
        ("--force-in=NOWHERE", "NOWHERE"),
        ("--force-in=S11 --force-out=S11", "S11"),
        ("--solver=nonesuch", "nonesuch"),
    ],
)
def test_a_bad_value_is_named(uam, flags, named):
    plain, machine = (uam("backup", "milwaukee", *flags.split(), *more) for more in ([], ["--json"]))
    assert (plain.status, plain.out) == (2, "") and named in plain.err
    assert machine.status == 2 and named in machine.json["error"]


def test_a_missing_table_is_named(uam, town):
    (town / "sites.csv").unlink()
    run = uam("backup", town)
    assert run.status == 2 and "sites" in run.err


def test_warnings_stay_out_of_the_json(uam, town):
    (town / "notes.csv").write_text("a,b\n1,2\n")
    run = uam("backup", town, "--json")
    assert (run.status, run.json["status"]) == (0, "optimal")
    assert "Warning" in run.err and "notes.csv" in run.err
