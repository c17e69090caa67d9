"""What `solve`, `check` and `explain` give to scripts: one JSON object in ASCII, without a final line break.

It is put together by hand because `json` can write neither 17 digits nor 5,000. An `indent` is a line break and its
spaces, or empty where everything goes on one line.
"""

import json
from collections.abc import Mapping
from dataclasses import asdict
from fractions import Fraction
from json.encoder import encode_basestring_ascii as json_string
from typing import TYPE_CHECKING

from sched_cli.model.numbers import Number
from sched_cli.model.result import Point, Result, ideal, nadir, price_of_fairness, ratios, supported
from sched_cli.model.schedule import Row
from sched_cli.render.text import script_number

if TYPE_CHECKING:  # `solve` need not load these
    from sched_cli.model.explanation import Explanation
    from sched_cli.model.judgement import Finding, Judgement


def result_json(result: Result, *, pretty: bool = False, fingerprint: str | None = None) -> str:
    """On one line, or with a line for each field and row."""
    indent = "\n" if pretty else ""
    inner = _indented(indent)
    fields = [
        *_head(result),
        _field("solver", result.solver),
        _field("method", result.method),
        f'"seconds": {round(result.seconds, 6)}',
        f'"arithmetic": "{result.arithmetic}"',
    ]
    if result.epsilon is not None:
        fields.append(_field("epsilon", result.epsilon))
    if result.message is not None:
        fields.append(_field("message", result.message))
    if result.front is None:
        fields += [_field("objective", result.objective), _field("bound", result.bound), *_solution(result, inner)]
    else:
        fields += [_field("bound", result.bound), *_front(result, result.front, inner)]
    fields.append(f'"warnings": {_enclosed("[]", [*map(json_string, result.warnings)], inner)}')
    if fingerprint:
        fields.append(_field("fingerprint", fingerprint))
    return _enclosed("{}", fields, indent)


def _head(record: "Result | Judgement") -> list[str]:
    return [
        f'"format": {record.format}',
        f'"instance": {json_string(record.instance)}',
        _field("problem", record.problem),
        f'"status": "{record.status}"',
    ]


def _front(result: Result, points: list[Point], indent: str) -> list[str]:
    fields = [_field("count", len(points))]
    if points:
        fields += [_field("ideal", ideal(points)), _field("nadir", nadir(points))]
    if result.lower_bounds is not None:
        fields += [_field("gap", result.gap), _field("lower_bounds", result.lower_bounds)]
    if result.picked is not None:
        picked = points[result.picked - 1]
        excess, share = price_of_fairness(picked, points)
        fields += [_field("picked", result.picked), _field("ratios", ratios(picked, ideal(points)))]
        fields.append(_field("price_of_fairness", {"excess": excess, "share": share}))
    marks, inner, entries = supported(points), _indented(indent), []
    for index, point in enumerate(points):
        head = [_field("objective", point.objective), _field("supported", None if marks is None else marks[index])]
        head += [] if point.proved is None else [_field("proved", point.proved)]
        entries.append(_enclosed("{}", head + _solution(point, _indented(inner)), inner))
    return [*fields, f'"front": {_enclosed("[]", entries, indent)}']


def _solution(solution: Result | Point, indent: str) -> list[str]:
    fields = []
    if solution.criteria is not None:
        fields += [_field("criteria", solution.criteria), *_exact_field(solution.criteria)]
    if solution.rejected is not None:
        fields.append(_field("rejected", solution.rejected))
    if solution.schedule is not None:
        fields.append(f'"schedule": {_enclosed("[]", [*map(_row, solution.schedule)], indent)}')
    return fields


def _row(row: Row) -> str:
    """Spelt out, since there may be millions."""
    name = "" if row.machine_name is None else f', "machine_name": {json_string(row.machine_name)}'
    batch = "" if row.batch is None else f', "batch": {row.batch}'
    compression = "" if row.compression is None else f', "compression": {script_number(row.compression)}'
    dates = ""
    if row.starts_at and row.ends_at:
        dates = f', "starts_at": "{row.starts_at.isoformat()}", "ends_at": "{row.ends_at.isoformat()}"'
    return (
        f'{{"job": {json_string(row.job)}, "machine": {row.machine}{name}, '
        f'"start": {script_number(row.start)}, "end": {script_number(row.end)}{batch}{compression}{dates}}}'
    )


def judgement_json(judgement: "Judgement", *, pretty: bool = False) -> str:
    """On one line, or with a line for each field."""
    fields = _head(judgement)
    if judgement.message is not None:
        fields.append(_field("message", judgement.message))
    fields += _finding(judgement)
    if judgement.planned_criteria:
        fields += [_field("moves", judgement.moves), _field("planned_criteria", judgement.planned_criteria)]
    if judgement.front is not None:
        points = [_enclosed("{}", _finding(point)) for point in judgement.front]
        fields += [_field("count", len(points)), f'"front": {_enclosed("[]", points)}']
    return _enclosed("{}", [*fields, _field("warnings", judgement.warnings)], "\n" if pretty else "")


def _finding(finding: "Finding") -> list[str]:
    fields = [_field("valid", finding.valid), _field("violations", finding.violations)]
    if finding.schedule is None:
        return fields
    fields += [_field("objective", finding.objective), _field("criteria", finding.criteria)]
    if finding.other_criteria:
        fields.append(_field("other_criteria", finding.other_criteria))
    return fields + _exact_field(finding.criteria | finding.other_criteria)


def explanation_json(explanation: "Explanation") -> str:
    verdict, choice, basis = explanation.verdict, explanation.choice, explanation.verdict.basis
    data = {
        "format": 1,
        "problem": explanation.problem,
        "complexity": verdict.complexity,
        "condition": basis and basis.condition,
        "source": basis and basis.source,
        "evidence": list(map(asdict, verdict.evidence)),
        "meaning": explanation.meaning,
        "needs": {"jobs": dict(explanation.job_needs), "instance": dict(explanation.instance_needs)},
        "solver": choice.solver,
        "method": choice.method,
        "reductions": choice.reductions,
        "chosen_on": choice.data,
        "also_fit": dict(choice.also_fit),
        "do_not_fit": dict(choice.misfits),
    }
    return json.dumps(data, indent=2)


def _field(key: str, value: object) -> str:
    """A key and its value, on one line."""
    return f"{json_string(key)}: {_value(value)}"


def _exact_field(values: Mapping[str, Number]) -> list[str]:
    """The field that gives the fractions among the values in full, if there are any."""
    fractions = {
        name: f"{script_number(value.numerator)}/{script_number(value.denominator)}"
        for name, value in values.items()
        if isinstance(value, Fraction) and value.denominator != 1
    }
    return [_field("exact", fractions)] if fractions else []


def _enclosed(brackets: str, items: list[str], indent: str = "") -> str:
    """A list or an object of items that are JSON already."""
    if not items:
        return brackets
    inner = _indented(indent)
    return f"{brackets[0]}{inner}{(',' + (inner or ' ')).join(items)}{indent}{brackets[1]}"


def _indented(indent: str) -> str:
    return indent and indent + "  "


def _value(value: object) -> str:
    if value is None:
        return "null"
    if isinstance(value, str):
        return json_string(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, list):
        return _enclosed("[]", [*map(_value, value)])
    if isinstance(value, dict):
        return _enclosed("{}", [_field(key, item) for key, item in value.items()])
    assert isinstance(value, Number)
    return script_number(value)
