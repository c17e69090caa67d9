"""The files in format-1/ are as the first release wrote them. Never edit or rewrite them: add new ones."""

import json
from fractions import Fraction
from pathlib import Path

import pytest
from click.testing import CliRunner

import sched_cli
from sched_cli.cli.main import schedsolve
from sched_cli.readers import ReadOptions, read
from sched_cli.readers.results import read_results
from sched_cli.render.json_results import result_json

FOLDER = Path(__file__).parent / "format-1"
INSTANCE_FILES = ["instances.yaml", "instances.json", "instances.jsonl"]
RESULT_FILES = ["results.json", "results.jsonl"]
SOLVED = [
    *("optimum", "front", "lexicographic", "fractions", "batches"),
    *("preemption", "compression", "job-shop", "floating"),
]


def instances(name):
    return {document.name: document.instance() for document in read([str(FOLDER / name)], ReadOptions())}


def stored(name):
    text = (FOLDER / name).read_text(encoding="utf-8")
    return json.loads(text) if name.endswith(".json") else [json.loads(line) for line in text.splitlines()]


def is_within(old, new):
    """Whether nothing of the old data is lost. A later release may add keys."""
    if isinstance(old, dict):
        return all(key in new and is_within(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(is_within, old, new))
    return old == new


@pytest.mark.parametrize("name", INSTANCE_FILES)
def test_instances_open_whole(name):
    written = CliRunner().invoke(schedsolve, ["convert", str(FOLDER / name), "--to", "json"]).stdout
    assert is_within(stored("instances.json"), json.loads(written))


def test_instances_keep_their_meaning():
    opened = instances("instances.yaml")
    assert opened["optimum"].job_ids == ["007", "Größe", "NO"]
    assert opened["fractions"].parameters["b"] == Fraction(1, 3)
    for result in read_results(FOLDER / "results.jsonl"):
        if result.instance in ("optimum", "lexicographic", "fractions", "batches", "infeasible"):
            again = sched_cli.solve(opened[result.instance])
            assert (again.status, again.objective) == (result.status, result.objective)


@pytest.mark.parametrize("name", RESULT_FILES)
def test_results_open_whole(name):
    assert is_within(stored(name), [json.loads(result_json(result)) for result in read_results(FOLDER / name)])


@pytest.mark.parametrize("results", RESULT_FILES)
@pytest.mark.parametrize("instances", INSTANCE_FILES)
def test_results_check(instances, results):
    done = CliRunner().invoke(schedsolve, ["check", str(FOLDER / instances), str(FOLDER / results), "--format", "json"])
    statuses = {verdict["instance"]: verdict["status"] for verdict in json.loads(done.stdout)}
    assert statuses == dict.fromkeys(SOLVED, "valid") | {"infeasible": "unchecked", "error": "error"}


def test_opened_results_check():
    opened = instances("instances.jsonl")
    results = [result for result in read_results(FOLDER / "results.json") if result.instance in SOLVED]
    assert [result.instance for result in results if sched_cli.check(opened[result.instance], result).valid] == SOLVED


def test_a_later_format_asks_for_an_upgrade(tmp_path):
    (later := tmp_path / "later.json").write_text('{"format": 2, "jobs": {"new": "shape"}, "schedule": 1}')
    for opening in (
        lambda: sched_cli.load(later),
        lambda: list(read_results(later)),
        lambda: sched_cli.check(instances("instances.json")["optimum"], later),
    ):
        with pytest.raises(sched_cli.InputError, match=r"later\.json, line 1: format 2 .* upgrade$"):
            opening()
