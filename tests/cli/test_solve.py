import json
import shutil

import pytest

from tests.command import INSTANCES, environment, lines, one_job, results, run

PRESS, OVEN = INSTANCES / "shared-press.yaml", INSTANCES / "oven-front.yaml"


def test_every_shipped_instance_is_solved_and_drawn_without_a_warning():
    count = len(list(INSTANCES.glob("*.yaml")))
    done = run("solve", INSTANCES)
    assert done.returncode == 0
    assert done.stdout.count("\noptimal: ") == count
    assert "warning" not in done.stderr


def test_a_small_instance_loads_no_heavy_library():
    done = run("solve", PRESS, env=environment(PYTHONPROFILEIMPORTTIME="1"))
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "click" in loaded
    assert not loaded & {"numba", "ortools", "matplotlib", "distributed"}


def test_json_is_an_object_for_one_instance_and_a_list_for_more():
    assert json.loads(run("solve", PRESS, "--format", "json").stdout)["objective"] == 62
    both = json.loads(run("solve", PRESS, OVEN, PRESS, "--format", "json", "--no-schedule").stdout)
    assert [result["instance"] for result in both] == ["shared-press", "oven-front", "shared-press"]
    assert "schedule" not in both[0]
    assert "schedule" not in both[1]["front"][0]


def test_an_infeasible_instance_exits_with_1():
    done = run("solve", PRESS, "--set", "Q=-6")
    assert done.returncode == 1
    assert "infeasible" in done.stdout


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--set", "Q"], "Q=40"),
        (["--time-limit", "-1"], "negative"),
        (["--epsilon", "nan"], "not a number"),
        (["--memory-limit", "lots"], "500M"),
        (["--solver", "subset"], "Did you mean 'subsets'"),
        (["--problem", "1||sum Z"], "^"),
        (["--threads", "0"], "1 or more"),
        (["--jobs", "9999"], "at most"),
        (["--resume"], "--output"),
        (["--plot", "chart.gif"], ".svg"),
        (["--output", "no/such/folder.json"], "no folder"),
        (["--pick", "nash"], "pareto"),
        (["--point", "2"], "not a front"),
    ],
)
def test_bad_usage_exits_with_2_and_names_the_cure(options, words):
    done = run("solve", PRESS, *options)
    assert done.returncode == 2
    assert words in done.stderr
    assert "Traceback" not in done.stderr


def test_a_point_that_does_not_exist_is_an_error_that_keeps_the_front():
    done = run("pareto", INSTANCES / "shared-press.yaml", "--point", 99)
    assert done.returncode == 2
    assert "there is no point 99" in done.stderr
    assert "the whole front" in done.stdout


def test_a_setting_in_the_wrong_case_gets_the_right_one():
    assert "parameter 'q'. Did you mean 'Q'" in run("solve", PRESS, "--set", "q=3").stderr


def test_no_output_is_written_over_an_input(tmp_path):
    copy = shutil.copy(PRESS, tmp_path / "press.yaml")
    (link := tmp_path / "link.json").symlink_to(copy)
    for source, output in (copy, copy), (copy, link), (tmp_path, copy):
        done = run("solve", source, "--output", output)
        assert (done.returncode, copy.read_text()) == (2, PRESS.read_text())


def test_pictures_are_numbered_after_the_first(tmp_path):
    assert run("solve", PRESS, OVEN, "--plot", tmp_path / "chart.svg").returncode == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["chart-2.svg", "chart.svg"]
    assert "catalogue" in (tmp_path / "chart.svg").read_text()


def test_pareto_drops_the_bounds_of_its_agents_and_keeps_their_order():
    (result,) = results(run("pareto", PRESS, "--agents", "B,A", "--format", "jsonl").stdout)
    assert result["problem"] == "1|CO|P(Lmax^B, sum C^A)"
    assert result["count"] == len(result["front"]) > 1
    assert result["warnings"] == []


def test_colour_is_for_terminals_that_want_it():
    colour = "\x1b[1;32m"
    assert "\x1b" not in run("solve", PRESS).stdout
    assert colour in run("solve", PRESS, env=environment(FORCE_COLOR="1", TERM="xterm")).stdout
    assert colour not in run("solve", PRESS, env=environment(FORCE_COLOR="1", TERM="xterm", NO_COLOR="1")).stdout


def test_an_ascii_terminal_gets_ascii():
    done = run("solve", stdin=lines(one_job("Größe")), env=environment(PYTHONIOENCODING="ascii"))
    assert done.returncode == 0
    assert done.stdout.isascii()


def test_every_command_has_examples_and_completes():
    completion = environment(_SCHEDSOLVE_COMPLETE="bash_complete", COMP_WORDS="schedsolve ", COMP_CWORD="1")
    commands = [line.split(",")[1] for line in run(env=completion).stdout.splitlines()]
    assert "solve" in commands
    for command in commands:
        assert f"schedsolve {command}" in run(command, "--help").stdout.partition("Example")[2]


def test_compile_reports_each_problem_and_refuses_a_bad_one_before_it_starts():
    done = run("compile", "P2|pmtn|Cmax", "--jobs", 1)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (0, "ready for P2|pmtn|Cmax")
    refused = run("compile", "P2|pmtn|Cmax", "1|pmtm|Cmax")
    assert refused.returncode == 2
    assert "ready" not in refused.stderr
