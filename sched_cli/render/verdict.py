"""What `check` finds, for people and as JSON."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from json.encoder import encode_basestring_ascii as _string
from typing import TYPE_CHECKING

from sched_cli.model.judgement import Finding, Judgement
from sched_cli.model.numbers import Number
from sched_cli.render.numerals import counted, fraction_text, script_number, stated_number

if TYPE_CHECKING:
    from rich.console import Console

    from sched_cli.render.terminal.screen import Lines, Screen

_STYLES = {"valid": "bold green", "invalid": "bold red", "unchecked": "bold yellow", "error": "bold red"}


def judgement_json(judgement: Judgement, *, pretty: bool = False) -> str:
    """One JSON object in ASCII, on one line or with a line for each field."""
    fields = {
        "format": str(judgement.format),
        "instance": _json(judgement.instance),
        "problem": _json(judgement.problem),
        "status": _json(judgement.status),
    }
    if judgement.message is not None:
        fields["message"] = _json(judgement.message)
    fields |= _finding_fields(judgement)
    if judgement.front is not None:
        points = [_object(_finding_fields(point)) for point in judgement.front]
        fields |= {"count": str(len(points)), "front": f"[{', '.join(points)}]"}
    fields["warnings"] = _json(judgement.warnings)
    if pretty:
        return "{\n" + ",\n".join(f'  "{key}": {text}' for key, text in fields.items()) + "\n}"
    return _object(fields)


def _finding_fields(finding: Finding) -> dict[str, str]:
    fields = {"valid": "true" if finding.valid else "false", "violations": _json(finding.violations)}
    if finding.schedule is None:
        return fields
    fields |= {"objective": _json(finding.objective), "criteria": _json(finding.criteria)}
    if finding.other_criteria:
        fields["other_criteria"] = _json(finding.other_criteria)
    values = finding.criteria | finding.other_criteria
    if exact := {name: fraction_text(value) for name, value in values.items() if type(value) is Fraction}:
        fields["exact"] = _json(exact)
    return fields


def _json(value: object) -> str:
    if isinstance(value, Mapping):
        return _object({name: _json(item) for name, item in value.items()})
    if isinstance(value, list):
        return f"[{', '.join(map(_json, value))}]"
    if isinstance(value, Number):
        return script_number(value)
    return "null" if value is None else _string(str(value))


def _object(fields: Mapping[str, str]) -> str:
    return "{" + ", ".join(f"{_string(key)}: {text}" for key, text in fields.items()) + "}"


def show_judgement(console: "Console", judgement: Judgement) -> None:
    from rich.text import Text

    from sched_cli.render.terminal.screen import Screen

    sections = [Text("\n").join(lines) for lines in _sections(Screen(console), judgement) if lines]
    console.print(Text("\n\n").join(sections), soft_wrap=True)


def _sections(screen: "Screen", judgement: Judgement) -> Iterator["Lines"]:
    from sched_cli.render.terminal.screen import Column

    yield [*screen.wrap(screen.text(judgement.instance, "bold")), *screen.wrap(screen.text(judgement.problem or ""))]
    headline = screen.text(judgement.status, _STYLES[judgement.status]) + screen.text(f": {_meaning(judgement)}")
    yield [*screen.wrap(headline), *(screen.text(f"  - {violation}") for violation in judgement.violations)]
    values = dict(judgement.criteria)
    if isinstance(judgement.objective, Number) and list(values.values())[:1] != [judgement.objective]:
        values = {"objective": judgement.objective} | values
    for title, own in ("", values), ("Criteria that the problem does not name", judgement.other_criteria):
        numbers = [stated_number(value, "≈") for value in own.values()]
        if own:
            table = screen.table([Column("", list(own), numeric=False), Column("", numbers)])
            yield [*(screen.note(title) if title else []), *table]
    if points := judgement.front:
        names = next((list(point.criteria) for point in points if point.criteria), [])
        columns = [
            Column(name, [stated_number(point.criteria[name], "≈") if point.criteria else "" for point in points])
            for name in names
        ]
        marks = Column("", ["" if point.valid else "invalid" for point in points], numeric=False)
        yield screen.table([Column("point", [str(number) for number in range(1, len(points) + 1)]), *columns, marks])


def _meaning(judgement: Judgement) -> str:
    if judgement.message is not None:
        return judgement.message
    if judgement.violations:
        return counted(len(judgement.violations), "violation")
    if judgement.front is None:
        return "the schedule keeps every rule and bound"
    return f"{counted(len(judgement.front), 'point')}, each with a schedule that keeps every rule and bound"
