"""Outputs whose encoding lacks most of Unicode, such as a redirection on Windows."""

import csv
import json
import subprocess

import pytest

from tests.command import COMMAND, INSTANCES, PATIENCE, environment, lines, one_job

NAME = "報告 α é"


def run_in(encoding, *arguments):
    command, env = [*COMMAND, *map(str, arguments)], environment(PYTHONIOENCODING=encoding)
    return subprocess.run(command, input=lines(one_job(NAME)).encode(), capture_output=True, env=env, timeout=PATIENCE)


@pytest.mark.parametrize(
    "arguments",
    [
        *([command, "--help"] for command in ["solve", "pareto", "check", "explain", "generate", "convert"]),
        ["solvers"],
        ["solvers", "--format", "markdown"],
        ["explain", "1|CO, Lmax^B<=Q|sum C^A"],
        ["solve", INSTANCES / "oven-front.yaml", "-", "--point", 1],
        ["check", "-", "J1"],
    ],
    ids=lambda arguments: " ".join(map(str, arguments[:2])),
)
def test_text_for_people_is_spelt_in_the_encoding(arguments):
    encoding = "cp1252" if arguments[0] in ("solve", "explain") and "--help" not in arguments else "ascii"
    done = run_in(encoding, *arguments)
    assert done.stdout.decode(encoding).encode(encoding) == done.stdout != b""
    assert b"Encode" not in done.stderr


def test_greek_letters_get_their_names():
    assert b"write gamma as" in run_in("cp1252", "solve", "--pick", "nash").stderr


def test_data_for_scripts_stays_faithful():
    assert json.loads(run_in("cp1252", "solve", "--format", "json").stdout)["instance"] == NAME
    assert json.loads(run_in("cp1252", "convert", "--to", "json").stdout)["name"] == NAME
    (row,) = csv.DictReader(run_in("cp1252", "solve", "--format", "csv").stdout.decode().splitlines())
    assert row["instance"] == NAME
