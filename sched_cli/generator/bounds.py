"""Bounds and deadlines that bind and can be met.

Two reference schedules frame them. One favours the bounded criteria, and so witnesses that all bounds can be met
together. The other favours the objective, and shows how bad the bounded criteria get if nothing protects them.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from sched_cli.generator.draft import Draft
from sched_cli.generator.promises import Agreement
from sched_cli.generator.recipe import part_of
from sched_cli.generator.reference import reference_completions
from sched_cli.model.binding import bind
from sched_cli.model.criterion import Criterion
from sched_cli.model.instance import Instance
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import Number, divide, simplify
from sched_cli.model.problem import NO_JOBS
from sched_cli.model.task import Task


class Drawn(NamedTuple):
    instance: Instance
    doubtful: list[Criterion]  # those with a given bound that no schedule is known to meet


class _Reference(NamedTuple):
    completion: Sequence[Number]
    compression: Sequence[Number]

    def value(self, measure: Measure) -> Number:
        return measure.value(self.completion, self.compression)


def finish(draft: Draft, agreement: Agreement) -> Drawn:
    """Raises InputError if the draft does not suit its problem."""
    problem = draft.problem
    free = {value for _, value in problem.bounds if isinstance(value, str) and not _is_given(draft, value)}
    draft.parameters |= dict.fromkeys(sorted(free), 0)
    task = _bound_so_far(draft)
    if not (problem.bounds or problem.deadlines):
        return Drawn(task.instance, [])
    bounded = [limit.measure for limit in task.limits]
    saves_money = any(measure.compression_prices for measure in bounded)
    witness = _reference(task, bounded, compressed=not saves_money)
    given = [place for place, (_, value) in enumerate(problem.bounds) if value not in free]
    if missed := [place for place in given if not task.limits[place].admits(witness.value(bounded[place]))]:
        for place in missed:
            _put_off(draft, problem.bounds[place].criterion, task.limits[place].value, witness)
        agreement.restore_due_dates()
        task = _bound_so_far(draft)
        bounded = [limit.measure for limit in task.limits]
    rival = _reference(task, [*task.objectives, *bounded[::-1]], compressed=saves_money)
    values: dict[str, Number] = {}
    for (_, name), measure in zip(problem.bounds, bounded):
        if isinstance(name, str) and name in free:
            low = witness.value(measure)
            high = rival.value(measure) if task.objectives else _reference(task, [], saves_money).value(measure)
            value = _between(draft, low, high, 1 - draft.recipe.tightness)
            values[name] = max(value, values.get(name, value))
    draft.parameters |= values
    doubtful = [
        problem.bounds[place].criterion
        for place in missed
        if not task.limits[place].admits(witness.value(bounded[place]))
    ]
    if not problem.deadlines:
        return Drawn(task.instance.model_copy(update={"parameters": draft.parameters}), doubtful)
    jobs, last = draft.jobs_in(problem.deadlines), max(*witness.completion, *rival.completion)
    slack = [2 * (1 - draft.recipe.tightness) * draft.rng.random() for _ in jobs]
    draft.put("deadline", jobs, [_between(draft, witness.completion[job], last, own) for job, own in zip(jobs, slack)])
    return Drawn(draft.instance(), doubtful)


def _is_given(draft: Draft, name: str) -> bool:
    return name in draft.parameters or (name.startswith("Q_") and "Q" in draft.recipe.parameters)


def _bound_so_far(draft: Draft) -> Task:
    return bind(replace(draft.problem, deadlines=NO_JOBS), draft.instance())


def _reference(task: Task, favoured: Sequence[Measure], compressed: bool) -> _Reference:
    if not task.problem.is_controllable:
        return _Reference(reference_completions(task, favoured), ())
    cuts = task.most_compression if compressed else [0] * len(task.ids)
    times = task.times._replace(base=[length - cut for length, cut in zip(task.times.base, cuts)])
    return _Reference(reference_completions(replace(task, times=times), favoured), cuts)


def _between(draft: Draft, low: Number, high: Number, share: float) -> Number:
    """A round value that share of the way from low to high."""
    recipe = draft.recipe
    low, high = recipe.rounded_up(low), recipe.rounded_up(high)
    return simplify(low + recipe.step * int(part_of(divide(max(0, high - low), recipe.step), share)))


def _put_off(draft: Draft, criterion: Criterion, bound: Number, witness: _Reference) -> None:
    """Meet a bound that is given, as in sum U^B=0, by later due dates."""
    key = criterion.job_keys[0] if criterion.job_keys else None
    if key not in ("d", "f"):
        return
    allowance = bound if criterion.quantity in ("L", "T") and not (criterion.is_sum or criterion.weighted) else 0
    column = draft.columns[key]
    for job in draft.jobs_of(criterion.agent):
        holder, name = (column[job], criterion.agent) if isinstance(column[job], dict) else (column, job)
        date = draft.recipe.rounded_up(witness.completion[job] - min(allowance, bound))
        if key == "d":
            holder[name] = max(holder[name], date)
        else:
            delay = max(0, date - holder[name][0][0])
            holder[name] = [[time + delay, cost + min(0, bound)] for time, cost in holder[name]]
