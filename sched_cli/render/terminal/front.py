"""A front for a terminal: a scatter plot for each pair of criteria, and a table of the points."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from rich.text import Text

from sched_cli.model.numbers import Number
from sched_cli.render.front_view import FrontView
from sched_cli.render.scale import Scale
from sched_cli.render.terminal.screen import Column, Lines, Screen
from sched_cli.render.text import SHORT_DIGITS, is_rounded, short_number

MAX_CELLS = 64
MAX_NUMBERED = 20  # points
MAX_ROWS = 40
SAMPLE = 20  # the rows that are kept of a longer front
MAX_DIGITS = 12


class Mark(NamedTuple):
    sign: str
    style: str
    meaning: str = ""


_IDEAL, _NADIR = Mark("+", "green", "ideal"), Mark("×", "red", "nadir")
_SUPPORTED, _UNSUPPORTED = Mark("●", "cyan", "supported"), Mark("○", "", "unsupported")
_POINT, _PROVED = Mark("○", "cyan", "point"), Mark("■", "green", "proved")
_FLOOR = Mark("·", "red", "lower bound")

Grid = dict[tuple[int, int], Mark]  # by column, and by row from the bottom


def front_plots(screen: Screen, view: FrontView, chosen: int | None) -> Iterator[Lines]:
    marks = [_POINT] * len(view.points)
    if view.supported is not None:
        marks = [_SUPPORTED if is_supported else _UNSUPPORTED for is_supported in view.supported]
    marks = [_PROVED if point.proved else mark for point, mark in zip(view.points, marks)]
    for number in filter(None, (chosen, view.picked)):
        meaning = "picked" if number == view.picked else f"point {number}"
        marks[number - 1] = Mark("◆" if number == chosen else "P", "bold yellow", meaning)
    for plane in view.planes:
        lines = _plot(screen, view, plane, marks)
        if plane == view.planes[-1]:
            entries = (*sorted(set(marks), key=_precedence), *[_FLOOR] * bool(view.lower_bounds), _IDEAL, _NADIR)
            lines += screen.flow(
                screen.text(sign, style).append(f" {meaning}", "dim") for sign, style, meaning in entries
            )
        yield lines


def _plot(screen: Screen, view: FrontView, plane: tuple[int, int], marks: list[Mark]) -> Lines:
    across, up = plane
    rows, ticks = _rows(view.scales[up], 13 if len(view.planes) == 1 else 9)
    margin = max(map(len, ticks.values()), default=0) + 1
    cells = max(8, min(MAX_CELLS, screen.width - margin - 5))
    spots = [(round(x * (cells - 1)), round(y * (rows - 1))) for x, y in view.positions(across, up)]
    corners = [(round(x * (cells - 1)), round(y * (rows - 1))) for x, y in view.floor(across, up)]
    grid: Grid = {}
    for (_, above), (x, y), (right, _) in zip([(0, rows - 1), *corners], corners, [*corners[1:], (cells - 1, 0)]):
        grid |= dict.fromkeys(
            [*((x, row) for row in range(y, above + 1)), *((own, y) for own in range(x, right + 1))], _FLOOR
        )
    columns, heights = zip(*spots)
    grid |= {(min(columns), min(heights)): _IDEAL, (max(columns), max(heights)): _NADIR}
    grid.update(sorted(zip(spots, marks), key=lambda entry: _precedence(entry[1])))
    if len(spots) <= MAX_NUMBERED:
        _label_points(grid, spots)
    lines = [_title(screen, view, up)]
    for row in reversed(range(rows)):
        line = screen.text(f"{ticks[row]} ┤".rjust(margin + 1) if row in ticks else " " * margin + "│", "dim")
        for column in range(-1, max((x for x, y in grid if y == row), default=-2) + 1):
            mark = grid.get((column, row))
            line.append(screen.text(mark.sign, mark.style) if mark else " ")
        lines.append(line)
    ruler, labels = screen.axis(view.scales[across], cells, margin + 2)
    title = _title(screen, view, across)
    title.pad_left(max(0, margin + 2 + cells - title.cell_len))
    return [*lines, screen.text(" " * margin + "└─", "dim").append(ruler[margin + 2 :]), labels, title]


def _rows(scale: Scale, about: int) -> tuple[int, dict[int, str]]:
    """A height at which the ticks are evenly spaced, if there is one near, and each tick's row."""
    ticks = scale.ticks(about // 2)

    def unevenness(rows: int) -> tuple[int, int]:
        places = [round(tick.position * (rows - 1)) for tick in ticks]
        return len({upper - lower for lower, upper in pairwise(places)}), abs(rows - about)

    rows = min(range(about - 2, about + 3), key=unevenness)
    return rows, {round(position * (rows - 1)): label for position, label, _ in ticks}


def _precedence(mark: Mark) -> tuple[int, str]:
    """Of the points in one cell, the highest is seen."""
    return {_POINT: 0, _UNSUPPORTED: 0, _SUPPORTED: 1, _PROVED: 1}.get(mark, 2), mark.meaning


def _label_points(grid: Grid, spots: list[tuple[int, int]]) -> None:
    """Write each point's number beside it, where there is room."""
    for number, (x, y) in enumerate(spots, 1):
        digits = str(number)
        if spots.count((x, y)) == 1 and not any((x + step, y) in grid for step in range(1, len(digits) + 3)):
            grid.update({(x + step, y): Mark(digit, "dim") for step, digit in enumerate(digits, 2)})


def _title(screen: Screen, view: FrontView, criterion: int) -> Text:
    title = screen.text(screen.clip(view.names[criterion], screen.width // 2), "bold")
    return title.append(" (logarithmic)", "italic") if view.scales[criterion].logarithmic else title


def front_table(screen: Screen, view: FrontView, chosen: int | None) -> Lines:
    numbers = _shown_points(len(view.points), {chosen, view.picked})
    points = [view.points[number - 1] for number in numbers]
    corners = list(zip(view.ideal, view.nadir))
    columns = [Column("point", [*map(str, numbers), screen.text("ideal", "dim"), screen.text("nadir", "dim")])]
    for index, name in enumerate(view.names):
        *cells, best, worst = _distinct_texts([*(point.objective[index] for point in points), *corners[index]])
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


def _distinct_texts(values: list[Number]) -> list[str]:
    """With as many digits as it takes, within reason, for different values to look different."""
    texts = ([short_number(value, digits) for value in values] for digits in range(SHORT_DIGITS, MAX_DIGITS + 1))
    return max(texts, key=lambda own: len(set(own)))


def _shown_points(count: int, wanted: set[int | None]) -> list[int]:
    """All the points' numbers, or an even sample that has both ends and the wanted ones."""
    if count <= MAX_ROWS:
        return list(range(1, count + 1))
    return sorted({1 + step * (count - 1) // (SAMPLE - 1) for step in range(SAMPLE)}.union(filter(None, wanted)))


def _remark(screen: Screen, view: FrontView, number: int, chosen: int | None) -> Text:
    words = [Text("supported")] if view.supported and view.supported[number - 1] else []
    words += [Text("proved")] if view.points[number - 1].proved else []
    if number in (view.picked, chosen):
        words.append(screen.text("picked" if number == view.picked else "chosen", "bold"))
    return Text(", ").join(words)
