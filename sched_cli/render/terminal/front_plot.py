"""A front as scatter plots, one for each plane."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from rich.text import Text

from sched_cli.render.front_view import FrontView
from sched_cli.render.scale import Scale
from sched_cli.render.terminal.screen import Lines, Screen

MAX_CELLS = 64
MAX_NUMBERED = 20  # points


class Mark(NamedTuple):
    sign: str
    style: str
    meaning: str = ""


_IDEAL, _NADIR = Mark("+", "green", "ideal"), Mark("×", "red", "nadir")
_SUPPORTED, _UNSUPPORTED = Mark("●", "cyan", "supported"), Mark("○", "", "unsupported")
_POINT = Mark("○", "cyan", "point")

Grid = dict[tuple[int, int], Mark]  # by column, and by row from the bottom


def front_plots(screen: Screen, view: FrontView, chosen: int | None) -> Iterator[Lines]:
    marks = [_POINT] * len(view.points)
    if view.supported is not None:
        marks = [_SUPPORTED if is_supported else _UNSUPPORTED for is_supported in view.supported]
    for number in filter(None, (chosen, view.picked)):
        meaning = "picked" if number == view.picked else f"point {number}"
        marks[number - 1] = Mark("◆" if number == chosen else "P", "bold yellow", meaning)
    for plane in view.planes:
        lines = _plot(screen, view, plane, marks)
        if plane == view.planes[-1]:
            entries = (*sorted(set(marks), key=_precedence), _IDEAL, _NADIR)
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
    grid: Grid = {(0, 0): _IDEAL, (max(x for x, _ in spots), max(y for _, y in spots)): _NADIR}
    grid.update(sorted(zip(spots, marks), key=lambda entry: _precedence(entry[1])))
    if len(spots) <= MAX_NUMBERED:
        _number(grid, spots)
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
    return rows, {round(position * (rows - 1)): label for position, label in ticks}


def _precedence(mark: Mark) -> tuple[int, str]:
    """Of the points in one cell, the highest is seen."""
    return {_POINT: 0, _UNSUPPORTED: 0, _SUPPORTED: 1}.get(mark, 2), mark.meaning


def _number(grid: Grid, spots: list[tuple[int, int]]) -> None:
    """Write each point's number beside it, where there is room."""
    for number, (x, y) in enumerate(spots, 1):
        digits = str(number)
        if spots.count((x, y)) == 1 and not any((x + step, y) in grid for step in range(1, len(digits) + 3)):
            grid.update({(x + step, y): Mark(digit, "dim") for step, digit in enumerate(digits, 2)})


def _title(screen: Screen, view: FrontView, criterion: int) -> Text:
    title = screen.text(screen.clip(view.names[criterion], screen.width // 2), "bold")
    return title.append(" (logarithmic)", "italic") if view.scales[criterion].logarithmic else title
