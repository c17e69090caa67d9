"""What `check` finds."""

from collections.abc import Iterator

from sched_cli.model.judgement import Judgement
from sched_cli.model.numbers import Number, is_close
from sched_cli.render.terminal.screen import Column, Lines, Screen
from sched_cli.render.text import counted, stated_number

_STYLES = {"valid": "bold green", "invalid": "bold red", "unchecked": "bold yellow"}


def judgement_text(judgement: Judgement) -> str:
    screen = Screen()
    return screen.page(_sections(screen, judgement))


def _sections(screen: Screen, judgement: Judgement) -> Iterator[Lines]:
    yield screen.heading(judgement.instance, judgement.problem)
    headline = screen.text(judgement.status, _STYLES[judgement.status]) + screen.text(f": {_meaning(judgement)}")
    yield [*screen.wrap(headline), *(screen.text(f"  - {violation}") for violation in judgement.violations)]
    if judgement.moves:
        yield [*screen.note("Moved since it was planned"), *(screen.text(f"  - {move}") for move in judgement.moves)]
    if planned := {name: value for name, value in judgement.planned_criteria.items() if name in judgement.criteria}:
        yield screen.table(_changes(planned, judgement.criteria))
    values = {name: value for name, value in judgement.criteria.items() if name not in planned}
    if isinstance(judgement.objective, Number) and list(judgement.criteria.values())[:1] != [judgement.objective]:
        values = {"objective": judgement.objective} | values
    for title, own in ("", values), ("Criteria that the problem does not name", judgement.other_criteria):
        numbers = [stated_number(value) for value in own.values()]
        if own:
            table = screen.table([Column("", list(own), numeric=False), Column("", numbers)])
            yield [*(screen.note(title) if title else []), *table]
    if points := judgement.front:
        names = next((list(point.criteria) for point in points if point.criteria), [])
        columns = [
            Column(name, [stated_number(point.criteria[name]) if point.criteria else "" for point in points])
            for name in names
        ]
        marks = Column("", ["" if point.valid else "invalid" for point in points], numeric=False)
        yield screen.table([Column("point", [str(number) for number in range(1, len(points) + 1)]), *columns, marks])


def _changes(planned: dict[str, Number], now: dict[str, Number]) -> list[Column]:
    changes = [0 if is_close(now[name], value) else now[name] - value for name, value in planned.items()]
    return [
        Column("", list(planned), numeric=False),
        Column("planned", list(map(stated_number, planned.values()))),
        Column("now", [stated_number(now[name]) for name in planned]),
        Column("change", ["+" * (change > 0) + stated_number(change) for change in changes]),
    ]


def _meaning(judgement: Judgement) -> str:
    if judgement.message is not None:
        return judgement.message
    if judgement.violations:
        return counted(len(judgement.violations), "violation")
    if judgement.front is None:
        return "the schedule keeps every rule and bound"
    return f"{counted(len(judgement.front), 'point')}, each with a schedule that keeps every rule and bound"
