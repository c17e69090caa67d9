"""Judges anyone's answer to an instance: its schedules by the checker, and its claims by what they give."""

from collections.abc import Container, Iterator
from dataclasses import replace
from fractions import Fraction

from sched_cli.checker import check, other_criteria
from sched_cli.model.binding import bind
from sched_cli.model.errors import InputError
from sched_cli.model.judgement import Answer, Finding, Judgement, Proposal
from sched_cli.model.numbers import Number, at_most, is_close, is_infinite, simplify, to_float
from sched_cli.model.numbers import rounded_text as shown
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Row
from sched_cli.model.task import Feature, Task
from sched_cli.notation import canonical, parse, parse_criterion
from sched_cli.runner.judging.orders import entries_of
from sched_cli.runner.judging.timetable import entries_in
from sched_cli.runner.judging.timing import in_stretches, timed_rows

_FULL_DIGITS = 10**8  # a number with more significant digits may have been rounded
_SIMPLE_DENOMINATOR = 10**6  # the largest of a fraction that a rounded time is taken for
_ROUNDING = Fraction(1, 10**15)  # the relative error of a time that went through a float


def judge(task: Task, answer: Answer, name: str) -> Judgement:
    """Raises InputError if the answer leaves in doubt what the schedule is. That it is optimal is not judged."""
    warnings = list(task.warnings)
    task, is_same_problem = _asked(task, answer)
    if not is_same_problem:
        warnings.append(f"the result answers {answer.problem}, but is judged by the instance's problem; see --problem")
    judgement = Judgement(instance=name, problem=canonical(task.problem), status="valid", warnings=warnings)
    if not answer.proposals or all(
        own.entries is None and own.order is None and own.table is None for own in answer.proposals
    ):
        is_failure = answer.status in ("infeasible", "unknown", "error")
        cause = f"its status is {answer.status}" if is_failure else "solve again without --no-schedule"
        judgement.status, judgement.message = "unchecked", f"the result holds no schedule to check: {cause}"
        return judgement
    if (first := answer.proposals[0]).table is not None:
        entries, judgement.moves = entries_in(task, first.table)
        judgement.planned_criteria = dict(first.planned_criteria)
        answer = replace(answer, proposals=[replace(first, entries=entries)])
    judges_objective = is_same_problem and (task.goal is Goal.FRONT or not answer.is_front)
    findings = [_finding(task, own, judges_objective, with_others=not answer.is_front) for own in answer.proposals]
    judgement.warnings += _unchecked_claims(answer, findings)
    if answer.is_front:
        judgement.front = findings
        judgement.violations = [f"point {k}: {text}" for k, own in enumerate(findings, 1) for text in own.violations]
        judgement.violations += _front_violations(answer, findings if judges_objective else [])
    else:
        for field, value in findings[0]:
            setattr(judgement, field, value)
        if judges_objective and not judgement.violations:
            judgement.violations += _bound_violations(answer.bound, judgement.objective)
    judgement.status = "invalid" if judgement.violations else "valid"
    return judgement


def _asked(task: Task, answer: Answer) -> tuple[Task, bool]:
    """The task to judge by, and whether it is the one that the answer speaks of.

    An answer cannot loosen the instance's problem. It may only be the front of criteria that the problem names.
    """
    if answer.problem in (None, canonical(task.problem)):  # with many agents it may be too long to parse
        return task, True
    try:
        answered = parse(answer.problem or "")
    except InputError:
        return task, False
    # P and Pm ask the same of a schedule, and stored results spell both Pm.
    answered = replace(answered, machines_in_input=task.problem.machines_in_input)
    if canonical(answered) == canonical(problem := task.problem):
        return task, True
    axes = [term.criterion for term in answered.terms]
    kept = tuple(bound for bound in problem.bounds if bound.criterion not in axes)
    front = replace(problem, goal=Goal.FRONT, terms=answered.terms, bounds=kept)
    is_from_front = answer.is_front or any(own.table is not None for own in answer.proposals)
    if is_from_front and {*axes} <= {*problem.criteria} and canonical(front) == canonical(answered):
        return bind(front, task.instance), True
    return task, False


def _finding(task: Task, proposal: Proposal, judges_objective: bool, with_others: bool) -> Finding:
    entries = entries_of(task, proposal.order) if proposal.order is not None else proposal.entries or []
    rows = timed_rows(task, entries)
    is_given = any(entry.start is not None or entry.end is not None for entry in entries)
    rounded = is_given and _unround(rows)
    if Feature.RESUMING in task.features and (
        proposal.table is not None or any(None in (own.start, own.end) for own in entries)
    ):
        rows = in_stretches(task, rows)
    violations, criteria, objective, _ = check(task, rows, rounded=rounded)
    # A difference of two late times keeps fewer digits than they have.
    slack = _ROUNDING * len(rows) * max((abs(Fraction(row.end)) for row in rows), default=0) if rounded else 0
    if criteria:
        if judges_objective and proposal.objective is not None and objective is not None:
            violations += _false_claim("the objective", proposal.objective, objective, slack)
        for written, claimed in proposal.criteria.items():
            if (name := _spelt_as_in(criteria, written)) in criteria:
                violations += _false_claim(name, claimed, criteria[name], slack)
    others = other_criteria(task, rows, rounded=rounded) if with_others else {}
    if rounded:
        criteria, others = ({name: _inexact(value) for name, value in own.items()} for own in (criteria, others))
        if objective is not None:
            objective = [*map(_inexact, objective)] if isinstance(objective, list) else _inexact(objective)
    return Finding.model_construct(
        violations=violations, objective=objective, criteria=criteria, other_criteria=others, schedule=rows
    )


def _unchecked_claims(answer: Answer, findings: list[Finding]) -> list[str]:
    unknown = [
        name
        for proposal, finding in zip(answer.proposals, findings)
        for written in proposal.criteria
        if finding.criteria and (name := _spelt_as_in(finding.criteria, written)) not in finding.criteria
    ]
    return [f"the problem has no criterion {name}, so its value is not checked" for name in dict.fromkeys(unknown)]


def _spelt_as_in(criteria: Container[str], name: str) -> str:
    """A claim may spell its criterion in any way that the notation reads."""
    try:
        return name if name in criteria else str(parse_criterion(name))
    except InputError:
        return name


def _unround(rows: list[Row]) -> bool:
    """Whether any time may have been rounded. Those that are plainly a simple fraction, like 10.333333333333333,
    become that fraction, so that the criteria come out exact.
    """
    rounded = False
    for row in rows:
        for field in ("start", "end", "compression"):
            time = getattr(row, field)
            if type(time) is int:
                rounded = rounded or abs(time) * _ROUNDING > 1
            elif time is not None and abs((exact := Fraction(time)).numerator) + exact.denominator > _FULL_DIGITS:
                rounded, simple = True, exact.limit_denominator(_SIMPLE_DENOMINATOR)
                if abs(simple - exact) <= _ROUNDING * abs(exact) < Fraction(1, 10 * simple.denominator**2):
                    setattr(row, field, simplify(simple))
    return rounded


def _inexact(value: Number) -> Number:
    """A value that comes of rounded times must not pass for an exact one."""
    is_long = isinstance(value, Fraction) and value.denominator > _FULL_DIGITS
    return to_float(value) if is_long and not is_infinite(to_float(value)) else value


def _false_claim(name: str, claimed: Number | list[Number], true: Number | list[Number], slack: Number) -> list[str]:
    claims, truths = (value if isinstance(value, list) else [value] for value in (claimed, true))
    if len(claims) == len(truths) and all(_agree(claim, truth, slack) for claim, truth in zip(claims, truths)):
        return []
    said, found = (", ".join(shown(value, 17) for value in values) for values in (claims, truths))
    return [f"{name} is given as {said}, but the schedule has {found}"]


def _agree(claim: Number, truth: Number, slack: Number) -> bool:
    if type(claim) is int and type(truth) is int and not slack:
        return claim == truth
    return is_close(claim, truth) or abs(Fraction(claim) - Fraction(truth)) <= slack


def _bound_violations(bound: Number | None, objective: Number | list[Number] | None) -> list[str]:
    if bound is None or objective is None or isinstance(objective, list):
        return []
    if bound <= objective or _agree(bound, objective, 0):
        return []
    return [f"the lower bound is given as {shown(bound)}, but the schedule itself has {shown(objective)}"]


def _front_violations(answer: Answer, findings: list[Finding]) -> Iterator[str]:
    if answer.count not in (None, len(answer.proposals)):
        yield f"the count is given as {answer.count}, but the front has {len(answer.proposals)}"
    points = sorted(
        (own.objective, number)
        for number, own in enumerate(findings, 1)
        if own.valid and isinstance(own.objective, list)
    )
    best: list[tuple[list[Number], int]] = []
    for values, number in points:
        # In this order, with two criteria only the last point that was kept can dominate the next.
        rivals = best[-1:] if len(values) == 2 else best
        if better := next((pair for pair in rivals if all(map(at_most, pair[0], values))), None):
            yield f"point {number} {'repeats' if better[0] == values else 'is dominated by'} point {better[1]}"
        else:
            best.append((values, number))
