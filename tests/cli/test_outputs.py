"""Outputs that are full, closed, oddly named or among the inputs."""

import json
import os
import shutil
import subprocess

import pytest
from click.testing import CliRunner

from sched_cli.cli.main import schedsolve
from tests.command import COMMAND, INSTANCES, PATIENCE, environment, lines, one_job, results, run

PRESS = INSTANCES / "shared-press.yaml"
needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no device plays a full disk")


def in_shell(script, *arguments, stdin=""):
    """The script calls the command as "$@"."""
    command = ["bash", "-c", script, "bash", *COMMAND, *map(str, arguments)]
    return subprocess.run(command, input=stdin, capture_output=True, text=True, env=environment(), timeout=PATIENCE)


@needs_full_device
@pytest.mark.parametrize("arguments", [["--help"], ["solve", PRESS]])
def test_a_full_standard_output_is_one_line_of_error(arguments):
    done = in_shell('"$@" >/dev/full', *arguments)
    assert (done.returncode, done.stderr) == (2, "error: standard output: No space left on device\n")


@pytest.mark.parametrize("redirection", ["2>&-", pytest.param("2>/dev/full", marks=needs_full_device)])
def test_messages_that_cannot_be_written_cost_no_result(redirection):
    warned = one_job("a") | {"colour": "red"}
    done = in_shell(f'"$@" {redirection}', "solve", "--format", "jsonl", stdin=lines(warned, warned))
    assert (done.returncode, len(results(done.stdout))) == (0, 2)


def test_a_closed_standard_output_still_gives_the_exit_code():
    done = in_shell('"$@" >&-', "solve", PRESS, "--set", "Q=-9")
    assert (done.returncode, done.stderr) == (1, "")


@needs_full_device
def test_a_picture_that_cannot_be_written_costs_no_result(tmp_path):
    (picture := tmp_path / "chart.svg").symlink_to("/dev/full")
    done = run("solve", PRESS, "--plot", picture, "--format", "json")
    assert (done.returncode, json.loads(done.stdout)["objective"]) == (2, 62)
    assert f"{picture} cannot be written" in done.stderr


def test_a_disk_that_fills_up_keeps_whole_results(tmp_path):
    output, stream = tmp_path / "results.jsonl", lines(*(one_job(f"n{number}") for number in range(9)))
    done = in_shell('ulimit -f 1; PYTHONDONTWRITEBYTECODE=1 "$@"', "solve", "--output", output, stdin=stream)
    assert done.returncode == 2
    assert f"{output} cannot be written" in done.stderr
    assert 0 < len(results(output.read_text())) < 9


def test_results_are_resumed_in_the_folder_of_their_instances(tmp_path):
    for name in "a.yaml", "z.yaml":
        shutil.copy(PRESS, tmp_path / name)
    arguments = ["solve", tmp_path, "--output", output := tmp_path / "results.jsonl", "--resume"]
    assert run(*arguments).returncode == 0
    output.write_text(output.read_text()[:-20])
    assert "1 from the earlier run" in run(*arguments).stderr
    assert len(results(output.read_text())) == 2


@pytest.mark.parametrize("ending", ["", "\n"])
def test_resuming_never_writes_over_an_instance(tmp_path, ending):
    shutil.copy(PRESS, tmp_path)
    (other := tmp_path / "other.jsonl").write_text(text := json.dumps({"format": 1} | one_job("a")) + ending)
    assert run("solve", tmp_path, "--output", other, "--resume").returncode == 2
    assert other.read_text() == text


@pytest.mark.parametrize(("name", "words"), [("a.xlsx", "--schedule"), ("a.png", "--plot"), ("loop", "back to itself")])
def test_an_output_that_would_mislead_is_refused(tmp_path, name, words):
    (tmp_path / "loop").symlink_to("loop")
    done = run("solve", PRESS, "--output", tmp_path / name)
    assert done.returncode == 2
    assert words in done.stderr


def test_a_mistyped_input_leaves_earlier_results_alone(tmp_path):
    (output := tmp_path / "results.jsonl").write_text("earlier\n")
    done = run("solve", tmp_path / "study.jsnol", "--output", output)
    assert (done.returncode, output.read_text()) == (2, "earlier\n")
    assert "no such file" in done.stderr


def invoke(*arguments):
    return CliRunner().invoke(schedsolve, list(map(str, arguments)))


@pytest.mark.parametrize("command", [["convert", PRESS], ["generate", "1||Cmax", "-n", 2]])
def test_instances_are_written_as_the_name_of_their_file_says(tmp_path, command):
    assert invoke(*command, "-o", tmp_path / "a.ndjson").exit_code == 0
    assert len(results((tmp_path / "a.ndjson").read_text())) == 1
    assert "cannot be written as .csv" in invoke(*command, "-o", tmp_path / "a.csv").stderr
    assert not (tmp_path / "a.csv").exists()


def test_several_generated_instances_are_one_json_list():
    assert len(json.loads(invoke("generate", "1||Cmax", "-n", 2, "--count", 3, "--format", "json").stdout)) == 3


def test_explain_says_how_it_read_a_table(tmp_path):
    (table := tmp_path / "jobs.csv").write_text("Task,Time\na,3\n")
    assert "p from 'Time'" in invoke("explain", table, "--problem", "1||Cmax").stderr


def test_the_list_of_commands_cuts_no_sentence_short():
    assert "..." not in invoke("--help").stdout.partition("Commands:")[2]


def test_an_output_may_have_the_longest_name(tmp_path):
    output = tmp_path / f"{'a' * 250}.json"
    assert run("solve", PRESS, "--output", output).returncode == 0
    assert list(tmp_path.iterdir()) == [output]


def test_naming_standard_output_keeps_what_the_shell_appends_to(tmp_path):
    (log := tmp_path / "log").write_text("earlier\n")
    in_shell(f'"$@" >>"{log}"', "solve", PRESS, "--output", "/dev/stdout", "--format", "jsonl")
    assert log.read_text().startswith('earlier\n{"format"')


def test_a_mistyped_command_gets_the_nearest():
    assert "Did you mean 'solve'" in run("slove").stderr
