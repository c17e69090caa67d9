"""What `solve`, `check` and `explain` give to scripts. Each is one JSON object, without a final line break."""

import json
from dataclasses import asdict
from typing import TYPE_CHECKING

from sched_cli.model import front
from sched_cli.model.result import Point, Result
from sched_cli.model.schedule import Row
from sched_cli.render.json_text import deeper, exact_field, field, json_string, nest
from sched_cli.render.numerals import script_number

if TYPE_CHECKING:  # `solve` need not load these
    from sched_cli.model.explanation import Explanation
    from sched_cli.model.judgement import Finding, Judgement


def result_json(result: Result, *, pretty: bool = False) -> str:
    """On one line, or with a line for each field and row."""
    indent = "\n" if pretty else ""
    inner = deeper(indent)
    fields = [
        *_head(result),
        field("solver", result.solver),
        field("method", result.method),
        f'"seconds": {round(result.seconds, 6)}',
        f'"arithmetic": "{result.arithmetic}"',
    ]
    if result.epsilon is not None:
        fields.append(field("epsilon", result.epsilon))
    if result.message is not None:
        fields.append(field("message", result.message))
    if result.front is None:
        fields += [field("objective", result.objective), field("bound", result.bound), *_solution(result, inner)]
    else:
        fields += [field("bound", result.bound), *_front(result.front, result.picked, inner)]
    fields.append(f'"warnings": {nest("[]", [*map(json_string, result.warnings)], inner)}')
    return nest("{}", fields, indent)


def _head(record: "Result | Judgement") -> list[str]:
    return [
        f'"format": {record.format}',
        f'"instance": {json_string(record.instance)}',
        field("problem", record.problem),
        f'"status": "{record.status}"',
    ]


def _front(points: list[Point], picked: int | None, indent: str) -> list[str]:
    fields = [field("count", len(points))]
    if points:
        fields += [field("ideal", front.ideal(points)), field("nadir", front.nadir(points))]
    if picked is not None:
        fields.append(field("picked", picked))
    marks, inner, entries = front.supported(points), deeper(indent), []
    for index, point in enumerate(points):
        head = [field("objective", point.objective), field("supported", None if marks is None else marks[index])]
        entries.append(nest("{}", head + _solution(point, deeper(inner)), inner))
    return [*fields, f'"front": {nest("[]", entries, indent)}']


def _solution(solution: Result | Point, indent: str) -> list[str]:
    fields = []
    if solution.criteria is not None:
        fields += [field("criteria", solution.criteria), *exact_field(solution.criteria)]
    if solution.schedule is not None:
        fields.append(f'"schedule": {nest("[]", [*map(_row, solution.schedule)], indent)}')
    return fields


def _row(row: Row) -> str:
    """Spelt out, since there may be millions."""
    name = "" if row.machine_name is None else f', "machine_name": {json_string(row.machine_name)}'
    batch = "" if row.batch is None else f', "batch": {row.batch}'
    compression = "" if row.compression is None else f', "compression": {script_number(row.compression)}'
    return (
        f'{{"job": {json_string(row.job)}, "machine": {row.machine}{name}, '
        f'"start": {script_number(row.start)}, "end": {script_number(row.end)}{batch}{compression}}}'
    )


def judgement_json(judgement: "Judgement", *, pretty: bool = False) -> str:
    """On one line, or with a line for each field."""
    fields = _head(judgement)
    if judgement.message is not None:
        fields.append(field("message", judgement.message))
    fields += _finding(judgement)
    if judgement.front is not None:
        points = [nest("{}", _finding(point)) for point in judgement.front]
        fields += [field("count", len(points)), f'"front": {nest("[]", points)}']
    return nest("{}", [*fields, field("warnings", judgement.warnings)], "\n" if pretty else "")


def _finding(finding: "Finding") -> list[str]:
    fields = [field("valid", finding.valid), field("violations", finding.violations)]
    if finding.schedule is None:
        return fields
    fields += [field("objective", finding.objective), field("criteria", finding.criteria)]
    if finding.other_criteria:
        fields.append(field("other_criteria", finding.other_criteria))
    return fields + exact_field(finding.criteria | finding.other_criteria)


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
