"""One use of each library from end to end. `make test-floors` runs these on the lowest versions that are allowed."""

import json

import openpyxl
import pytest

from sched_cli.solvers.registry import registry
from tests.command import INSTANCES, lines, one_job, results, run
from tests.oracle import assert_exact, draw


@pytest.mark.parametrize("command", ["solve", "pareto", "check", "explain", "generate", "convert", "solvers", "schema"])
def test_click_prints_help(command):
    assert f"Usage: schedsolve {command}" in run(command, "--help").stdout


def test_pydantic_gives_the_schema():
    assert "p" in json.loads(run("schema").stdout)["$defs"]["Job"]["properties"]


@pytest.mark.parametrize(("solver", "problem"), [("subsets", "1||sum wT"), ("late-jobs", "1||sum wU")])
def test_numba_compiles_a_kernel(solver, problem):
    assert_exact(registry.named(solver), draw(problem, 0), "compiled")


@pytest.mark.parametrize("problem", ["1|r_j|sum wT", "J||Cmax", "1|CO|P(sum C^A, Lmax^B)"])
def test_cp_sat_proves_an_answer(problem):
    assert_exact(registry.named("cp-sat"), draw(problem, 0, jobs=3), "interpreted")


def test_a_workbook_is_solved_and_drawn(tmp_path):
    book = openpyxl.Workbook()
    for row in ["job", "p"], ["long", 5], ["short", 2]:
        book.active.append(row)
    book.save(table := tmp_path / "jobs.xlsx")
    done = run("solve", table, "--problem", "1||sum C", "--format", "json", "--plot", chart := tmp_path / "chart.png")
    assert json.loads(done.stdout)["objective"] == 9
    assert chart.read_bytes().startswith(b"\x89PNG")


def test_a_front_is_read_from_yaml_and_drawn(tmp_path):
    done = run("solve", INSTANCES / "oven-front.yaml", "--plot", chart := tmp_path / "front.svg")
    assert ("the whole front" in done.stdout, done.stderr) == (True, "")
    assert "<svg" in chart.read_text(encoding="utf-8")


def test_dask_solves_an_instance():
    done = run("solve", "--cluster", "local", "--jobs", 1, "--format", "jsonl", stdin=lines(one_job("a", 7)))
    assert [result["objective"] for result in results(done.stdout)] == [7]
