"""Named machines, and machines that a job skips. Never edit the files in machines/: add new ones."""

import json
from pathlib import Path
from random import Random

import pytest
from click.testing import CliRunner

import sched_cli
from sched_cli.cli.main import schedsolve
from sched_cli.solvers.general.cp_sat import CpSat
from sched_cli.solvers.shops.giffler_thompson import ShopSearch
from sched_cli.solvers.shops.two_machines import Johnson, OpenShopOfTwo
from tests.oracle import assert_exact, task_of

INSTANCES = str(Path(__file__).parent / "machines" / "instances.yaml")
RESULTS = str(Path(__file__).parent / "machines" / "results.jsonl")
NAMED = {"problem": "P||Cmax", "machines": ["M1", "M0", "big saw"], "jobs": [{"id": "a", "p": 2}]}


def output(*arguments, stdin=None):
    return CliRunner().invoke(schedsolve, arguments, input=stdin).stdout


def test_instances_keep_their_meaning_through_convert():
    results = json.loads(output("solve", "-", "--format", "json", stdin=output("convert", INSTANCES, "--to", "yaml")))
    assert [result["objective"] for result in results] == [7, 7, 17]
    names = [{row["machine"]: row.get("machine_name") for row in result["schedule"]} for result in results]
    assert names == [{1: "saw", 2: "lathe", 3: "paint booth"}, {1: "0", 2: "1"}, {1: None, 2: None, 3: None}]


def test_an_empty_time_bars_an_unrelated_machine():
    assert sched_cli.solve({"problem": "R2||Cmax", "jobs": [{"p": [3, None]}, {"p": [4, "-"]}]}).objective == 7


def test_results_check():
    verdicts = json.loads(output("check", INSTANCES, RESULTS, "--format", "json"))
    assert [verdict["status"] for verdict in verdicts] == ["valid"] * 3


def test_the_chart_and_the_table_show_names():
    lines = output("solve", "-", "--format", "table", stdin=Path(INSTANCES).read_text().split("---")[1]).splitlines()
    assert sum(line.lstrip().startswith("lathe") for line in lines) == 2


@pytest.mark.parametrize(
    ("schedule", "machine"),
    [
        ([{"job": "a", "machine": "big saw", "start": 0}], 3),
        ([{"job": "a", "machine": "M0", "start": 0}], 2),
        ([{"job": "a", "machine": 2, "start": 0}], 2),
        ([{"job": "a", "machine_name": "big saw"}], 3),
        ("big saw: a", 3),
    ],
)
def test_a_schedule_may_name_its_machines(schedule, machine):
    assert [row.machine for row in sched_cli.check(NAMED, {"schedule": schedule}).schedule] == [machine]


@pytest.mark.parametrize(
    ("row", "message"),
    [({"machine": "drill"}, "'drill' is no machine; use M1"), ({"machine": 1, "machine_name": "M0"}, "two agree")],
)
def test_a_doubtful_machine_is_refused(row, message):
    with pytest.raises(sched_cli.InputError, match=message):
        sched_cli.check(NAMED, [{"job": "a", **row}])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"problem": "F2||Cmax", "jobs": [{"p": [None, "-"]}]}, "every time is empty"),
        ({"problem": "Jm||Cmax", "jobs": [{"p": [1], "route": ["saw"]}]}, "list the machines' names"),
        ({"problem": "J2||Cmax", "jobs": [{"p": [1, 1], "route": [0, 2]}]}, "machine that is not there"),
        ({"problem": "P3||Cmax", "machines": ["a", "b"], "jobs": [{"p": 1}]}, "make them agree"),
        ({"problem": "P||Cmax", "machines": ["a", "a"], "jobs": [{"p": 1}]}, "a different name for each"),
    ],
)
def test_faults(data, message):
    with pytest.raises(sched_cli.InputError, match=message):
        sched_cli.solve(data)


@pytest.mark.parametrize(
    ("solver", "problem"),
    [
        (Johnson(), "F2||Cmax"),
        (OpenShopOfTwo(), "O2||Cmax"),
        *((solver, problem) for solver in (ShopSearch(), CpSat()) for problem in ("F3||sum C", "O3||Cmax")),
    ],
)
def test_solvers_let_jobs_skip_machines(solver, problem):
    machines = int(problem[1])
    for seed in range(30):
        random, jobs = Random(seed), []
        for _ in range(7 - machines - seed % 2 - machines // 3):
            visited = random.sample(range(machines), random.randint(1, machines))
            jobs.append({"p": [random.randrange(7) if machine in visited else None for machine in range(machines)]})
        assert_exact(solver, task_of(problem, jobs))
