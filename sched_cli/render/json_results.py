"""Results as JSON. The text is put together here because `json` can write neither 17 digits nor 5,000."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from json.encoder import encode_basestring_ascii as _string

from sched_cli.model import front
from sched_cli.model.numbers import Number
from sched_cli.model.result import Point, Result
from sched_cli.model.schedule import Row
from sched_cli.render.numerals import fraction_text, script_number


def result_json(result: Result, *, pretty: bool = False) -> str:
    """One JSON object in ASCII, without a final line break: on one line, or with a line for each field and row."""
    indent = "\n" if pretty else ""
    fields = [
        f'"format": {result.format}',
        f'"instance": {_string(result.instance)}',
        f'"problem": {_text(result.problem)}',
        f'"status": "{result.status}"',
        f'"solver": {_text(result.solver)}',
        f'"method": {_text(result.method)}',
        f'"seconds": {round(result.seconds, 6)}',
        f'"arithmetic": "{result.arithmetic}"',
    ]
    if result.epsilon is not None:
        fields.append(f'"epsilon": {script_number(result.epsilon)}')
    if result.message is not None:
        fields.append(f'"message": {_string(result.message)}')
    bound = f'"bound": {_value(result.bound)}'
    if result.front is None:
        fields += [f'"objective": {_value(result.objective)}', bound, *_solution(result, _deeper(indent))]
    else:
        fields += [bound, *_front(result.front, result.picked, _deeper(indent))]
    fields.append(f'"warnings": {_nest("[]", [*map(_string, result.warnings)], _deeper(indent))}')
    return _nest("{}", fields, indent)


def _front(points: list[Point], picked: int | None, indent: str) -> list[str]:
    fields = [f'"count": {len(points)}']
    if points:
        fields += [f'"ideal": {_value(front.ideal(points))}', f'"nadir": {_value(front.nadir(points))}']
    if picked is not None:
        fields.append(f'"picked": {picked}')
    marks = front.supported(points)
    inner = _deeper(indent)
    entries = []
    for index, point in enumerate(points):
        mark = "null" if marks is None else "true" if marks[index] else "false"
        head = [f'"objective": {_value(point.objective)}', f'"supported": {mark}']
        entries.append(_nest("{}", head + _solution(point, _deeper(inner)), inner))
    return [*fields, f'"front": {_nest("[]", entries, indent)}']


def _solution(solution: Result | Point, indent: str) -> list[str]:
    fields = []
    if solution.criteria is not None:
        criteria: Mapping[str, Number] = solution.criteria
        fields.append(f'"criteria": {_map((name, script_number(value)) for name, value in criteria.items())}')
        exact = [
            (name, f'"{fraction_text(value)}"')
            for name, value in criteria.items()
            if type(value) is Fraction and value.denominator != 1
        ]
        if exact:
            fields.append(f'"exact": {_map(exact)}')
    if solution.schedule is not None:
        fields.append(f'"schedule": {_nest("[]", [*map(_row, solution.schedule)], indent)}')
    return fields


def _row(row: Row) -> str:
    batch = "" if row.batch is None else f', "batch": {row.batch}'
    compression = "" if row.compression is None else f', "compression": {script_number(row.compression)}'
    return (
        f'{{"job": {_string(row.job)}, "machine": {row.machine}, '
        f'"start": {script_number(row.start)}, "end": {script_number(row.end)}{batch}{compression}}}'
    )


def _text(value: str | None) -> str:
    return "null" if value is None else _string(value)


def _value(value: Number | list[Number] | None) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(script_number, value))}]"
    return "null" if value is None else script_number(value)


def _map(pairs: Iterable[tuple[str, str]]) -> str:
    return "{" + ", ".join([f"{_string(name)}: {text}" for name, text in pairs]) + "}"


def _deeper(indent: str) -> str:
    """An indent is a line break and its spaces, or empty where everything goes on one line."""
    return indent and indent + "  "


def _nest(brackets: str, items: list[str], indent: str) -> str:
    if not items:
        return brackets
    inner = _deeper(indent)
    return f"{brackets[0]}{inner}{(',' + (inner or ' ')).join(items)}{indent}{brackets[1]}"
