"""A front as a table, with its ideal and nadir points."""

from rich.text import Text

from sched_cli.model.numbers import Number
from sched_cli.render.front_view import FrontView
from sched_cli.render.numerals import SHORT_DIGITS, is_rounded, short_number
from sched_cli.render.terminal.screen import Column, Lines, Screen

MAX_ROWS = 40
SAMPLE = 20  # the rows that are kept of a longer front
MAX_DIGITS = 12


def front_table(screen: Screen, view: FrontView, chosen: int | None) -> Lines:
    numbers = _numbers(len(view.points), {chosen, view.picked})
    points = [view.points[number - 1] for number in numbers]
    corners = list(zip(view.ideal, view.nadir))
    columns = [Column("point", [*map(str, numbers), screen.text("ideal", "dim"), screen.text("nadir", "dim")])]
    for index, name in enumerate(view.names):
        *cells, best, worst = _told_apart([*(point.objective[index] for point in points), *corners[index]])
        columns.append(Column(name, [*cells, screen.text(best, "dim"), screen.text(worst, "dim")]))
    for name in points[0].criteria:
        if name not in view.names:
            columns.append(Column(name, [*(short_number(point.criteria[name]) for point in points), "", ""], spare=2))
    columns.append(Column("", [*(_remark(screen, view, number, chosen) for number in numbers), "", ""], False, spare=1))
    remarks = []
    if len(numbers) < len(view.points):
        remarks.append(f"These are {len(numbers)} of {len(view.points):,} points.")
    if any(is_rounded(value) for point in points for value in point.objective):
        remarks.append("Values are rounded.")
    lines = screen.table(columns)
    return lines + screen.note(" ".join([*remarks, "--format json gives more."])) if remarks else lines


def _told_apart(values: list[Number]) -> list[str]:
    """With as many digits as it takes, within reason, for different values to look different."""
    texts = ([short_number(value, digits) for value in values] for digits in range(SHORT_DIGITS, MAX_DIGITS + 1))
    return max(texts, key=lambda own: len(set(own)))


def _numbers(count: int, wanted: set[int | None]) -> list[int]:
    """All the points' numbers, or an even sample that has both ends and the wanted ones."""
    if count <= MAX_ROWS:
        return list(range(1, count + 1))
    return sorted({1 + step * (count - 1) // (SAMPLE - 1) for step in range(SAMPLE)}.union(filter(None, wanted)))


def _remark(screen: Screen, view: FrontView, number: int, chosen: int | None) -> Text:
    words = [Text("supported")] if view.supported and view.supported[number - 1] else []
    if number in (view.picked, chosen):
        words.append(screen.text("picked" if number == view.picked else "chosen", "bold"))
    return Text(", ").join(words)
