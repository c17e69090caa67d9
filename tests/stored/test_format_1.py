"""The files in format-1/ are as the first release wrote them. Never edit or rewrite them: add new ones."""

import json
from fractions import Fraction
from pathlib import Path

import pytest
from click.testing import CliRunner

import sched_cli
from sched_cli.cli.main import schedsolve
from sched_cli.readers import ReadOptions, read
from sched_cli.readers.answers import read_answers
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


def answers(name):
    return list(read_answers(str(FOLDER / name), ReadOptions()))


def stored(name, **options):
    text = (FOLDER / name).read_text(encoding="utf-8")
    if name.endswith(".json"):
        return json.loads(text, **options)
    return [json.loads(line, **options) for line in text.splitlines()]


def is_within(old, new):
    """Whether nothing of the old data is lost. A later release may add keys."""
    if isinstance(old, dict):
        return all(key in new and is_within(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(is_within, old, new))
    return old == new


def key_paths(data, path=()):
    if isinstance(data, dict):
        return {path}.union(*(key_paths(value, (*path, key)) for key, value in data.items()))
    return {path}.union(*(key_paths(item, path) for item in data)) if isinstance(data, list) else {path}


@pytest.mark.parametrize("name", INSTANCE_FILES)
def test_instances_open_whole(name):
    written = CliRunner().invoke(schedsolve, ["convert", str(FOLDER / name), "--to", "json"]).stdout
    assert is_within(stored("instances.json"), json.loads(written))


def test_instances_keep_their_meaning():
    opened = instances("instances.yaml")
    assert opened["optimum"].job_ids == ["007", "Größe", "NO"]
    assert opened["fractions"].parameters["b"] == Fraction(1, 3)
    for answer in answers("results.jsonl"):
        if answer.instance in ("optimum", "lexicographic", "fractions", "batches", "infeasible"):
            again, (proposal,) = sched_cli.solve(opened[answer.instance]), answer.proposals
            assert (again.status, again.criteria or {}) == (answer.status, proposal.criteria)


@pytest.mark.parametrize("name", RESULT_FILES)
def test_results_open_whole(name):
    """Every schedule and every claim that `check` judges, to the last digit."""
    results = stored(name, parse_float=Fraction)
    for result, answer in zip(results, answers(name), strict=True):
        for key in ("instance", "problem", "status", "bound", "count"):
            assert getattr(answer, key) == result.get(key)
        for solution, proposal in zip(result.get("front", [result]), answer.proposals, strict=True):
            exact = {criterion: Fraction(text) for criterion, text in solution.get("exact", {}).items()}
            assert proposal.objective == solution["objective"]
            assert proposal.criteria == solution.get("criteria", {}) | exact
            assert is_within(solution.get("schedule", []), [entry._asdict() for entry in proposal.entries or ()])


@pytest.mark.parametrize("instance", ["optimum", "front", "fractions", "compression", "infeasible"])
def test_results_keep_their_keys(instance):
    (old,) = (result for result in stored("results.json") if result["instance"] == instance)
    new = json.loads(result_json(sched_cli.solve(instances("instances.json")[instance])))
    assert key_paths(old) <= key_paths(new)


@pytest.mark.parametrize("results", RESULT_FILES)
@pytest.mark.parametrize("instances", INSTANCE_FILES)
def test_results_check(instances, results):
    done = CliRunner().invoke(schedsolve, ["check", str(FOLDER / instances), str(FOLDER / results), "--format", "json"])
    statuses = {verdict["instance"]: verdict["status"] for verdict in json.loads(done.stdout)}
    assert statuses == dict.fromkeys(SOLVED, "valid") | {"infeasible": "unchecked", "error": "error"}


def test_a_later_format_asks_for_an_upgrade(tmp_path):
    (later := tmp_path / "later.json").write_text('{"format": 2, "jobs": {"new": "shape"}, "schedule": 1}')
    for opening in (
        lambda: sched_cli.load(later),
        lambda: sched_cli.check(instances("instances.json")["optimum"], later),
    ):
        with pytest.raises(sched_cli.InputError, match=r"later\.json, line 1: format 2 .* upgrade$"):
            opening()
