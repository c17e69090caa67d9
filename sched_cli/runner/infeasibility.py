"""Why a task that is proved infeasible has no schedule, and what would give it one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sched_cli.model.cost import Cost, Line
from sched_cli.model.errors import listing
from sched_cli.model.measure import Limit, Measure
from sched_cli.model.numbers import INFINITY, Number, exact_text, rounded_text
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget, clock
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.registry import registry
from sched_cli.solvers.support.values import best_of, completion_times, objective_of

# The explanation may take this long, or as long as the proof took.
_SECONDS = 3.0
_LONGEST_EXACT_TEXT = 40


class Explanation:
    """Asks easier questions of a task. Their `schedules` may break its limits; one that does not refutes the proof."""

    def __init__(self, task: Task, budget: Budget, proof_seconds: float) -> None:
        ends_at = min(budget.ends_at, clock.now() + max(_SECONDS, proof_seconds))
        self.task, self._budget = task, replace(budget.for_subproblem(), ends_at=ends_at)
        self.schedules: list[Schedule] = []
        self.cure = next(self._cures(), None)

    def message(self, reason: str | None) -> str:
        """The solver's own reason, if it gave one, and the least change that helps."""
        general = "no schedule meets every " + ("bound" if self.task.limits else "deadline")
        if self.task.may_never_fit and not (self.task.limits or Feature.DEADLINES in self.task.features):
            general = "the shifts and setups leave some job no time at which it can run; loosen them, or drop no-wait"
        return "; ".join(filter(None, [reason, self.cure])) or general

    def _cures(self) -> Iterator[str]:
        """Changes that would help, the smallest first. Each costs a search, so they are found only on demand."""
        limits = self.task.limits
        yield from self._too_long()
        for limit in limits:
            others = [other for other in limits if other is not limit]
            if least := self._least(limit, others):
                yield f"if the other bound{'s stay' if others[1:] else ' stays'}, {least}" if others else least
        if Feature.DEADLINES in self.task.features:
            yield from self._missed_deadline()
        if limits[1:] and (alone := [text for limit in limits if (text := self._least(limit, []))]):
            yield "more than one bound must be loosened: on its own, " + ", and ".join(alone)
        for count in range(1, len(limits) - 1):
            if least := self._least(limits[count], limits[:count]):
                names = listing([limit.measure.name for limit in limits[:count]])
                yield f"more than one bound must be loosened: with only {names} bounded as well, {least}"

    def _too_long(self) -> Iterator[str]:
        """An operation that fits no shift, and that the single breaks cannot make room for."""
        task = self.task
        if Feature.SHIFTS not in task.features or Feature.RESUMING in task.features:
            return
        longest = [max(calendar.windows, default=INFINITY) for calendar in task.calendars]
        for job in (job for job in task.jobs if job not in task.rejection_prices):
            for choices in task.operations[job]:
                if all(length > longest[machine] for machine, length in choices.items()):
                    length, window = min(choices.values()), max(longest[machine] for machine in choices)
                    cure = "lengthen a shift, split the job, or write r-a in the problem to let it pause"
                    cause = f"needs {_text(length)} without a break, but the longest shift has {_text(window)}"
                    yield f"job {task.ids[job]} {cause}; {cure}"

    def _least(self, limit: Limit, others: Sequence[Limit]) -> str | None:
        """What the limit would have to be, given the others; None if that is not found or the limit is met."""
        question = self.task.asking(Goal.MINIMUM, [limit.measure], others)
        schedule, is_proved = self._ask(question)
        if schedule is None or limit.admits(value := objective_of(question, schedule)):
            return None
        kind = "the least" if is_proved else "a"
        return f"{kind} bound on {limit.measure.name} that can be met is {_text(value)}, not {_text(limit.value)}"

    def _missed_deadline(self) -> Iterator[str]:
        task = self.task
        deadlines = {job: time for job, time in enumerate(task.hard_deadline) if time is not None}
        overrun = Measure("overrun", False, {job: Cost((Line(1, -time),)) for job, time in deadlines.items()})
        free = replace(task, hard_deadline=[None] * len(task.ids), features=task.features - {Feature.DEADLINES})
        schedule, is_proved = self._ask(free.asking(Goal.MINIMUM, [overrun], []))
        if schedule is None or not is_proved:
            return
        ends = completion_times(task, schedule)
        deadlines = {piece.job: deadlines[piece.job] for piece in schedule if piece.job in deadlines}
        if not deadlines:
            return
        job = max(deadlines, key=lambda job: ends[job] - deadlines[job])
        if ends[job] > deadlines[job]:
            yield (
                f"the deadlines cannot all be met: where the largest overrun is least, job {task.ids[job]} ends at "
                f"{_text(ends[job])}, after its deadline {_text(deadlines[job])}"
            )

    def _ask(self, question: Task) -> tuple[Schedule | None, bool]:
        """The best schedule that is found, and whether it is proved optimal."""
        outcome = None if self._budget.expired() else Dispatch(registry).solve(question, self._budget)
        if outcome is None or not outcome.schedules:
            return None, False
        self.schedules.append(best_of(question, outcome.schedules))
        return self.schedules[-1], outcome.proved


def _text(value: Number) -> str:
    exact = exact_text(value)
    return exact if len(exact) <= _LONGEST_EXACT_TEXT else f"about {rounded_text(value)}"
