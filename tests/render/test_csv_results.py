import csv

import pytest

from sched_cli.model.result import Result, Status
from sched_cli.render.csv_results import csv_header, result_csv
from tests.render import samples
from tests.render.samples import FIVE_POINTS, front


def rows(result):
    return list(csv.DictReader([csv_header(), *result_csv(result).split("\n")], strict=True))


def test_a_schedule_is_one_row():
    (row,) = rows(samples.two_agents()[0])
    assert row["problem"] == "1|CO, r_j, Lmax^B<=5|sum C^A"
    assert (row["status"], row["objective"], row["objective_2"], row["point"]) == ("optimal", "24", "", "")
    assert row["criteria"] == "sum C^A=24; Lmax^B=2"


def test_a_front_is_a_row_for_each_point():
    table = rows(front(FIVE_POINTS, picked=4)[0])
    assert [(int(row["objective"]), int(row["objective_2"])) for row in table] == FIVE_POINTS
    assert [row["point"] for row in table if row["supported"] == "false"] == ["3"]
    assert [(row["point"], row["count"]) for row in table if row["picked"] == "true"] == [("4", "5")]


def test_a_negative_value_stays_a_number():
    assert rows(samples.in_turn("1||Lmax", [{"p": 1, "d": 4}])[0])[0]["objective"] == "-3"


@pytest.mark.parametrize(
    ("text", "cell"),
    [("=1+1", "'=1+1"), (" @x", "' @x"), ("-2+3", "'-2+3"), ("\t=1", "\\t=1"), ('a,"b"\n\x1b', 'a,"b"\\n\\x1b')],
)
def test_text_is_never_a_formula_or_a_second_line(text, cell):
    (row,) = rows(Result(instance=text, status=Status.ERROR, message=text, warnings=[text]))
    assert row["instance"] == row["message"] == row["warnings"] == cell
