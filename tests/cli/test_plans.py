"""From a planner's tables to a timetable, and back."""

import csv
import json
from datetime import datetime

import openpyxl
import pytest

import sched_cli
from tests.command import INSTANCES, run

ORDERS = "Order{0}Duration (h){0}Release{0}Due date\ngate{0}3{0}{1}{0}{2}\n=rail{0}2{0}{1}{0}{3}\n"


@pytest.mark.parametrize(
    ("separator", "encoding", "dates"),
    [
        (",", "utf-8", ["2026-03-16 08:00", "2026-03-16 12:00", "2026-03-16 09:00"]),
        (";", "cp1252", ["16.3.2026 08:00", "16.3.2026 12:00", "16.3.2026 09:00"]),
        ("\t", "utf-16", ["3/16/2026 8:00 AM", "3/16/2026 12:00 PM", "3/16/2026 9:00 AM"]),
    ],
)
def test_dates_read_alike_however_they_are_saved(tmp_path, separator, encoding, dates):
    (path := tmp_path / "orders.csv").write_text(ORDERS.format(separator, *dates), encoding=encoding)
    result = sched_cli.solve(path, goal="tardiness")
    assert (result.objective, [row.job for row in result.schedule]) == (2, ["=rail", "gate"])


def test_a_moved_job_is_judged(tmp_path):
    orders, plan = tmp_path / "orders.csv", tmp_path / "plan.csv"
    orders.write_text(ORDERS.format(",", "2026-03-16 08:00", "2026-03-16 12:00", "2026-03-16 09:00"))
    assert run("solve", orders, "--goal", "tardiness", "--schedule", plan).returncode == 0
    assert run("check", orders, plan, "--goal", "tardiness").returncode == 0
    rows = list(csv.reader(plan.read_text(encoding="utf-8-sig").splitlines()))
    assert rows[1][0] == "'=rail"
    rows[2] = [cell.replace("10:00", "09:00").replace("13:00", "12:00") for cell in rows[2]]
    plan.write_text("\n".join(map(",".join, rows)))
    judged = json.loads(run("check", orders, plan, "--goal", "tardiness", "--format", "json").stdout)
    assert (judged["status"], judged["objective"]) == ("invalid", 1)
    assert "gate" in judged["violations"][0]


def test_a_workbook_becomes_a_plan_with_real_dates(tmp_path):
    orders, plan = INSTANCES / "joinery.xlsx", tmp_path / "plan.xlsx"
    assert run("solve", orders, "--goal", "tardiness", "--schedule", plan).returncode == 0
    sheets = openpyxl.load_workbook(plan).worksheets
    assert any(isinstance(cell, datetime) for sheet in sheets for row in sheet.values for cell in row)
    assert run("check", orders, plan, "--goal", "tardiness").returncode == 0


@pytest.mark.parametrize(
    ("problem", "keys", "words"),
    [
        ("1|s_jk|Cmax", {"setup_times": [[0, 1]]}, "setup_times"),
        ("1|nr-a|Cmax", {"unavailable": [[5, 2]]}, "break"),
        ("P2|nr-a|Cmax", {"unavailable": {"drill": [[1, 2]]}}, "drill"),
        ("P2|res|Cmax", {"resources": {"crane": 1}}, "capacity"),
        ("P2|res|Cmax", {"resources": {"crew": 3}}, "crane"),
    ],
)
def test_bad_plant_data_is_refused(problem, keys, words):
    with pytest.raises(sched_cli.InputError, match=words):
        sched_cli.solve({"problem": problem, "jobs": [{"p": 1, "needs": {"crane": 2}}, {"p": 2}], **keys})


@pytest.mark.parametrize(
    "table",
    [
        "Order;Duration (h);Weight\ngate;3,5;1\nrail;2;1\n",
        "Order,Duration（h）,Weight\ngate,3.5,1\nrail,120 min,1\n",
        "Order,Duration,Weight\n,h,-\ngate,3.5,1\nrail,2,1\n",
    ],
)
def test_a_goal_does_not_turn_a_list_of_jobs_into_a_shop(tmp_path, table):
    (path := tmp_path / "orders.csv").write_text(table, encoding="utf-8")
    assert sched_cli.solve(path, goal="weighted completion time").objective == 7.5


def test_dates_that_lost_their_format_are_refused(tmp_path):
    (path := tmp_path / "orders.csv").write_text("Order,Duration (h),Due date\ngate,3,46097.5\nrail,2,46098\n")
    with pytest.raises(sched_cli.InputError, match="format the column as dates"):
        sched_cli.solve(path, goal="tardiness")
