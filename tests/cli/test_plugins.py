import json

import pytest

from tests.command import INSTANCES, environment, lines, one_job, results, run


def test_dispatch_uses_an_installed_plugin_where_it_fits(with_plugin):
    two_jobs = {"problem": "1||Cmax", "jobs": [{"p": 1}, {"p": 2}]}
    fitting, other = results(
        run("solve", "--format", "jsonl", stdin=lines(one_job("a"), two_jobs), env=with_plugin).stdout
    )
    assert (fitting["solver"], fitting["objective"]) == ("scripted", 20)
    assert other["solver"] != "scripted"
    assert "scripted" in [
        solver["name"] for solver in json.loads(run("solvers", "--format", "json", env=with_plugin).stdout)
    ]


def test_a_chosen_solver_that_does_not_fit_says_why(with_plugin):
    done = run("solve", INSTANCES / "repair-bench.yaml", "--solver", "scripted", env=with_plugin)
    assert done.returncode == 2
    assert "it needs one job" in done.stderr


def test_a_solver_that_misbehaves_is_an_internal_fault_and_costs_one_result(with_plugin):
    names = ["cheats", "raises", "fine"]
    done = run("solve", "--format", "jsonl", stdin=lines(*map(one_job, names)), env=with_plugin)
    assert done.returncode == 4
    assert [result["status"] for result in results(done.stdout)] == ["error", "error", "optimal"]
    assert "the checker rejects" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_bound_above_a_schedule_is_dropped_with_a_warning_and_the_search_goes_on(with_plugin):
    (result,) = results(run("solve", "--format", "jsonl", stdin=lines(one_job("overclaims")), env=with_plugin).stdout)
    assert (result["status"], result["objective"], result["bound"]) == ("optimal", 20, 20)
    assert result["solver"] != "scripted" and "scripted claimed a lower bound" in result["warnings"][0]


@pytest.mark.parametrize(
    ("name", "options", "status", "method", "code"),
    [
        ("gives up", [], "unknown", "polynomial", 3),
        ("nearly", [], "feasible", "polynomial", 0),
        ("nearly", ["--epsilon", "1/19"], "approximate", "approximation", 0),
        ("nearly", ["--epsilon", "1/20"], "feasible", "polynomial", 0),
    ],
)
def test_the_status_says_only_what_is_proved(with_plugin, name, options, status, method, code):
    done = run(
        "solve", "--format", "jsonl", "--solver", "scripted", *options, stdin=lines(one_job(name)), env=with_plugin
    )
    (result,) = results(done.stdout)
    assert (result["status"], result["method"], done.returncode) == (status, method, code)


def test_a_broken_plugin_is_left_out(tmp_path):
    (record := tmp_path / "broken-1.dist-info").mkdir()
    (record / "METADATA").write_text("Name: broken\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[schedsolve.solvers]\nbroken = no_such_module:Solver\n")
    done = run("solve", stdin=lines(one_job("a")), env=environment(tmp_path))
    assert done.returncode == 0
    assert "plugin 'broken' is left out" in done.stderr
