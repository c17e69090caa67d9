"""The plant model, dates, K agents and the shapes of precedence. Never edit the files in plant/: add new ones."""

import json
from pathlib import Path

from tests.command import results, run

INSTANCES, RESULTS = (Path(__file__).parent / "plant" / name for name in ("instances.yaml", "results.jsonl"))


def test_instances_keep_their_meaning():
    found, stored = results(run("solve", INSTANCES, "--format", "jsonl").stdout), results(RESULTS.read_text())
    keys = "instance", "problem", "status", "objective"
    assert [[own[key] for key in keys] for own in found] == [[own[key] for key in keys] for own in stored]


def test_results_check():
    verdicts = json.loads(run("check", INSTANCES, RESULTS, "--format", "json").stdout)
    assert {verdict["status"] for verdict in verdicts} == {"valid"}
