import json
from decimal import Decimal
from fractions import Fraction

import pytest

from sched_cli.model.result import Result, Status
from sched_cli.render.json_results import result_json
from tests.render import samples
from tests.render.samples import FIVE_POINTS, SAMPLES, front


def loaded(result, **options):
    return json.loads(result_json(result, **options), parse_int=Decimal, parse_float=Decimal)


@pytest.mark.parametrize("name", SAMPLES)
def test_one_line_and_pretty_say_the_same(name):
    result, _ = SAMPLES[name]()
    assert result_json(result).isascii()
    assert "\n" not in result_json(result)
    assert loaded(result) == loaded(result, pretty=True)


def test_a_whole_result():
    assert json.loads(result_json(samples.serial_batches()[0])) == {
        "format": 1,
        "instance": "sample",
        "problem": "1|CO, s-batch|Lex(Lmax^A, sum C^B)",
        "status": "optimal",
        "solver": "by-hand",
        "method": "polynomial",
        "seconds": 0.012,
        "arithmetic": "exact",
        "objective": [2, 18],
        "bound": None,
        "criteria": {"Lmax^A": 2, "sum C^B": 18},
        "schedule": [
            {"job": "a1", "machine": 1, "start": 2, "end": 6, "batch": 1},
            {"job": "a2", "machine": 1, "start": 6, "end": 9, "batch": 1},
            {"job": "b1", "machine": 1, "start": 12, "end": 18, "batch": 2},
        ],
        "warnings": [],
    }


def test_compression_is_on_every_row():
    assert [row["compression"] for row in loaded(samples.pieces()[0])["schedule"]] == [2, 0, 2]


def test_fractions_have_17_digits_and_their_exact_value():
    data = loaded(SAMPLES["thirds"]()[0])
    assert data["objective"] == Decimal("2025.3333333333333")
    assert data["exact"] == {"sum C": "6076/3"}


def test_thousands_of_digits_are_written_in_full():
    result, _ = SAMPLES["huge front"]()
    assert Fraction(loaded(result)["front"][0]["objective"][1]) == 3**16000


def test_a_front_stands_in_place_of_one_schedule():
    data = loaded(front(FIVE_POINTS, picked=4)[0])
    assert not {"objective", "criteria", "schedule"} & data.keys()
    assert (data["count"], data["picked"], data["ideal"], data["nadir"]) == (5, 4, [1, 10], [12, 90])
    assert [tuple(point["objective"]) for point in data["front"]] == FIVE_POINTS
    assert [point["supported"] for point in data["front"]] == [True, True, False, True, True]


def test_any_text_survives():
    text = '"\\\n\x1b工\ud800'
    data = loaded(Result.model_construct(instance=text, status=Status.ERROR, message=text, warnings=[text]))
    assert (data["instance"], data["message"], data["warnings"]) == (text, text, [text])
    assert "schedule" not in data
