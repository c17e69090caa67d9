from datetime import datetime
from fractions import Fraction

import pytest

from sched_cli.readers.dates import is_date, order_of, read_date, read_length

DAYS = """2026-03-16|2026/3/16|2026.03.16|16.3.2026|16.03.26|16. 3. 2026|16/03/2026|3/16/2026|3/16/26|16-03-2026
16 Mar 2026|16-Mar-26|March 16, 2026|Mar 16th 2026|Monday, March 16, 2026|Mon 16.03.2026|16. März 2026|16MAR2026
16 mars 2026|16 de marzo de 2026|2026-Mar-16|2026年3月16日"""
TIMES = """ 14:00|T14:00:00|T14:00:00.000Z|T14:00:00+01:00|T14:00:00-05:00| 2:00 PM| 2pm|, 2:00:00\u202fp.m.| 14.00
 14h00| at 14:00| 14:00 Uhr| 14:00 CET"""


@pytest.mark.parametrize("day", DAYS.replace("\n", "|").split("|"))
def test_every_spelling_is_the_same_date(day):
    assert is_date(day)
    assert (read_date(day), read_date(day, is_end=True)) == (datetime(2026, 3, 16), datetime(2026, 3, 17))
    for clock in TIMES.replace("\n", "|").split("|"):
        if day[-1].isascii() or clock[0] != "T":
            assert read_date(day + clock, is_end=True) == datetime(2026, 3, 16, 14), clock


@pytest.mark.parametrize(
    ("text", "order", "expected"),
    [
        ("03/04/2026", "dmy", datetime(2026, 4, 3)),
        ("03/04/2026", "mdy", datetime(2026, 3, 4)),
        ("03.04.2026", "mdy", datetime(2026, 4, 3)),
        ("2026-03-04", "dmy", datetime(2026, 3, 4)),
        ("3/3/2026 12:00 AM", None, datetime(2026, 3, 3)),
        ("2026-03-03 24:00", None, datetime(2026, 3, 4)),
    ],
)
def test_the_order_settles_only_what_is_open(text, order, expected):
    assert read_date(text, order) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("03/04/2026", "date_order"),
        ("26-03-04", "year"),
        ("2026-02-30", "does not exist"),
        ("2026-13-03", "does not exist"),
        ("3.16.2026", "does not exist"),
        ("2026-03-02 25:00", "does not exist"),
        ("2026-03-02 14:00 pm", "does not exist"),
        ("2 Mar", "lacks"),
        ("Mar 2026", "lacks"),
        ("30 Feb 2026", "no date"),
        ("32-Mar-26", "no date"),
        ("2026-03-02 06:00-14:00", "no date"),
        ("2026-03-02 or later", "no date"),
    ],
)
def test_a_doubtful_date_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        read_date(text)


def test_one_date_settles_the_order_of_a_column():
    assert [order_of(["03/04/2026", other]) for other in ("13/03/2026", "3/13/26", "13.3.2026")] == ["dmy", "mdy", None]
    with pytest.raises(ValueError, match="all dates alike"):
        order_of(["13/03/2026", "03/13/2026"])


@pytest.mark.parametrize(
    "text", ["1:30", "01:30:00", "90 min", "90m", "1.5 h", "1,5 Std.", "1h30", "1 hour 30 minutes", "PT1H30M", "3/2 h"]
)
def test_every_spelling_is_the_same_length(text):
    assert (read_length(text), is_date(text)) == (5400, False)


def test_other_lengths():
    assert [read_length(text) for text in ("1 day, 6:00:00", "30:00", "250 ms")] == [108_000, 108_000, Fraction(1, 4)]
    for text in "90", "1:75", "2 kg", "1h5", "30 min 1 h", "1 1/2 h", "1½ h", "2-3 h", "p", "":
        assert read_length(text) is None, text
