"""The counterexamples in the manual have the answers that it gives."""

import re

import pytest
import yaml

import sched_cli
from tests.command import ROOT

ROWS = re.findall(r"`([^`]+)`<br>`([^`]+)` \| ([^|]+) \|", (ROOT / "docs" / "departures.md").read_text())
JOB = re.compile(r"([ABJ]+)\((.*?)\)")


def test_every_row_is_read():
    page = (ROOT / "docs" / "departures.md").read_text()
    assert len(ROWS) == page.count("<br>") > 50


@pytest.mark.parametrize(("problem", "data", "right"), ROWS)
def test_a_counterexample_has_the_stated_answer(problem, data, right):
    jobs = [
        yaml.safe_load(f"{{{values}}}") | ({} if agents == "J" else {"agent": list(agents)})
        for agents, values in JOB.findall(data)
    ]
    settings = yaml.safe_load(f"{{{JOB.sub('', data)}}}")
    result = sched_cli.solve({"problem": problem.replace("\\|", "|"), "jobs": jobs}, settings=settings)
    assert result.status == "optimal"
    if result.front:
        assert ", ".join("({}, {})".format(*point.objective) for point in result.front) == right
    else:
        assert result.objective == pytest.approx(int(right))
