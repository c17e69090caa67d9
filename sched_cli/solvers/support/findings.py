"""Joins the outcomes of solvers, and holds each proof and bound against the schedules of the others.

A claim that a schedule contradicts is dropped, and the budget notes whose it was, so that the user is warned and that
solver is not asked again. Schedules are valued only when there is a claim to test.
"""

from collections import deque
from collections.abc import Iterable, Sequence
from functools import cached_property, reduce

from sched_cli.model.lower_set import LowerSet
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import INFINITY, Number, at_most, is_infinite, simplify, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget, Incumbent
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.support.values import (
    Tally,
    is_good_enough,
    keeps_limits,
    nondominated,
    objective_of,
)


class _Valued:
    """A schedule that remembers its values."""

    def __init__(self, task: Task, schedule: Schedule) -> None:
        self._task, self.schedule = task, schedule
        self._values: dict[Measure, Number] = {}

    @cached_property
    def _tally(self) -> Tally:
        return Tally.of(self._task, self.schedule)

    def value(self, measure: Measure) -> Number:
        if measure not in self._values:
            self._values[measure] = measure.value(*self._tally)
        return self._values[measure]

    def objective(self, question: Task) -> Number:
        return simplify(sum(map(self.value, question.objectives)))


class _Answer:
    """A question, and what a solver claims of it."""

    def __init__(self, question: Task, outcome: Outcome) -> None:
        self.question, self.outcome = question, outcome
        self.schedules = [_Valued(question, schedule) for schedule in outcome.schedules]

    @property
    def bound(self) -> Number | None:
        """The lower bound that it claims for a minimum. Infinity says that there is no schedule."""
        bound = self.outcome.bound
        if not self.outcome.proved:
            return bound
        optimum = min((own.objective(self.question) for own in self.schedules), default=INFINITY)
        return optimum if bound is None else max(bound, optimum)

    @property
    def claim(self) -> str:
        if not self.outcome.proved:
            return "a lower bound"
        if not self.schedules:
            return "that there is no schedule"
        return "a whole front" if self.question.goal is Goal.FRONT else "an optimum"

    def withdraw(self) -> None:
        self.outcome = self.outcome._replace(proved=False, bound=None, reason=None, lower_set=None)

    def is_refuted_by(self, rivals: Sequence[_Valued]) -> bool:
        question, is_proved = self.question, self.outcome.proved
        if not rivals:
            return False
        if is_proved and not self.schedules:
            return any(map(self._admits, rivals))
        if question.goal is Goal.MINIMUM and (bound := self.bound) is not None:
            return any(not at_most(bound, self._seen(r.objective(question))) and self._admits(r) for r in rivals)
        if not is_proved or question.goal is Goal.FEASIBILITY:
            return False
        own = [self._point(schedule) for schedule in self.schedules]
        others = [self._point(rival) for rival in rivals if self._admits(rival)]
        if question.goal is Goal.LEXICOGRAPHIC:
            return any(all(_precedes(other, point) for point in own) for other in others)
        front = nondominated([*((point, False) for point in own), *((other, True) for other in others)])
        return any(is_new and not any(all(map(at_most, point, other)) for point in own) for other, is_new in front)

    def _admits(self, rival: _Valued) -> bool:
        # Remembered values settle most cases, and a reduction's newest limit is the likeliest to be broken.
        if not all(limit.admits(self._seen(rival.value(limit.measure))) for limit in self.question.limits[::-1]):
            return False
        return keeps_limits(self.question, rival.schedule)

    def _point(self, schedule: _Valued) -> list[Number]:
        return [self._seen(schedule.value(measure)) for measure in self.question.objectives]

    def _seen(self, value: Number) -> Number:
        """A solver that compared floats answers only to their tolerance."""
        return to_float(value) if self.outcome.floating else value


def _precedes(left: list[Number], right: list[Number]) -> bool:
    """Whether the left is lexicographically less, by more than the tolerance."""
    differences = (a < b for a, b in zip(left, right) if not (at_most(a, b) and at_most(b, a)))
    return next(differences, False)


class CrossCheck:
    """Answers to any questions about the same jobs and machines. Each is compared with the `recall` latest, or all."""

    def __init__(self, budget: Budget, recall: int | None = None) -> None:
        self.budget = budget
        self.has_refuted = False
        self._answers = deque[_Answer](maxlen=None if recall is None else recall + 1)

    def check(self, question: Task, outcome: Outcome) -> Outcome:
        """The outcome without its claim, if that is contradicted. Its schedules may refute earlier claims in turn."""
        new = _Answer(question, outcome)
        self._answers.append(new)
        if outcome.bound is not None:
            self._test(new, new)
        for old in list(self._answers)[:-1]:
            self._test(old, new)
            self._test(new, old)
        return new.outcome

    def _test(self, claimant: _Answer, witness: _Answer) -> None:
        if claimant.is_refuted_by(witness.schedules):
            solver = claimant.outcome.solver
            self.has_refuted = True
            self.budget.distrust(solver or "a solver", claimant.claim)
            for answer in self._answers:
                if answer.outcome.solver == solver:
                    answer.withdraw()


class Findings(CrossCheck):
    """All that is known of one task. Of the schedules that are known beforehand, those within its limits count."""

    def __init__(self, task: Task, budget: Budget, known: Iterable[Schedule] = ()) -> None:
        super().__init__(budget)
        self.task = task
        if kept := [schedule for schedule in known if keeps_limits(task, schedule)]:
            self.add(Outcome(kept))

    def add(self, outcome: Outcome) -> None:
        self.check(self.task, outcome)

    @property
    def schedules(self) -> list[Schedule]:
        return [schedule for answer in self._answers for schedule in answer.outcome.schedules]

    @property
    def incumbent(self) -> Incumbent | None:
        """For a minimum or for feasibility. Of equally good schedules it is the first."""
        found = (valued for answer in self._answers for valued in answer.schedules)
        incumbents = (Incumbent(valued.objective(self.task), valued.schedule) for valued in found)
        return min(incumbents, key=lambda incumbent: incumbent.value, default=None)

    @property
    def bound(self) -> Number | None:
        """The best lower bound on the objective, which for feasibility is 0. It is infinite if there is no schedule."""
        bounds = [bound for answer in self._answers if (bound := answer.bound) is not None]
        return max(bounds, default=0 if self.task.goal is Goal.FEASIBILITY else None)

    @property
    def proof(self) -> Outcome | None:
        return next((answer.outcome for answer in self._answers if answer.outcome.proved), None)

    @property
    def prover(self) -> str | None:
        """The solver that gave the proof or, failing that, the first to give the best bound."""
        if proof := self.proof:
            return proof.solver
        bound = self.bound
        return None if bound is None else next((a.outcome.solver for a in self._answers if a.bound == bound), None)

    @property
    def first_that_settles(self) -> Outcome | None:
        """The outcome with a proof or, failing that, the first with a schedule that is near enough to the bound."""
        return self._first_within(self.budget.epsilon)

    @property
    def is_settled(self) -> bool:
        if self.first_that_settles is not None:
            return True
        if not (self.budget.epsilon and (lower_set := self.lower_set)):
            return False
        found = (valued for answer in self._answers for valued in answer.schedules)
        points = nondominated(([own.value(measure) for measure in self.task.objectives], None) for own in found)
        return not lower_set.uncovered((point for point, _ in points), self.budget.epsilon)

    @property
    def lower_set(self) -> LowerSet | None:
        """Of a front: all that the answers rule out together."""
        sets = [answer.outcome.lower_set for answer in self._answers if answer.outcome.lower_set]
        return reduce(LowerSet.joined, sets) if sets else None

    def outcome(self) -> Outcome:
        """It bears the name of the last solver that found or proved anything."""
        outcomes = [answer.outcome for answer in self._answers] or [Outcome()]
        if len(outcomes) == 1 and outcomes[0].proved:
            return outcomes[0]
        named = [outcome for outcome in outcomes if outcome.solver] or outcomes
        last = next((outcome for outcome in named[::-1] if outcome.schedules or outcome.proved), named[0])
        return last._replace(
            schedules=self.schedules,
            proved=self._first_within(None) is not None,
            bound=max((outcome.bound for outcome in outcomes if outcome.bound is not None), default=None),
            floating=any(outcome.floating for outcome in outcomes),
            lower_set=self.lower_set,
        )

    def _first_within(self, epsilon: Number | None) -> Outcome | None:
        if (proof := self.proof) or self.task.goal not in (Goal.MINIMUM, Goal.FEASIBILITY):
            return proof
        bound = self.bound
        for answer in () if bound is None else self._answers:
            if any(is_good_enough(valued.objective(self.task), bound, epsilon) for valued in answer.schedules):
                return answer.outcome
        return None


class Progress:
    """Values are in the task's units. An infinite bound says that there is no schedule."""

    def __init__(self, task: Task, budget: Budget) -> None:
        self.task, self.budget = task, budget
        self.schedule: Schedule | None = None
        self.value: Number = INFINITY
        self.bound: Number = -INFINITY
        self.catch_up(0)

    def catch_up(self, steps: float) -> None:
        """Take over what a heuristic beside this search has found in so many steps."""
        if (incumbent := self.budget.incumbent(steps)) and incumbent.value < self.value:
            self.value, self.schedule = incumbent

    def offer(self, schedule: Schedule) -> None:
        """The schedule must keep every limit."""
        if (value := objective_of(self.task, schedule)) < self.value:
            self.value, self.schedule = value, schedule
            self.budget.report(incumbent=value)

    def prove(self, bound: Number) -> None:
        """No schedule that beats the best one is below this bound."""
        if (bound := min(bound, self.value)) > self.bound:
            self.bound = bound
            if not is_infinite(bound):
                self.budget.report(bound=bound)

    @property
    def is_settled(self) -> bool:
        return at_most(self.value, self.bound) or (
            self.schedule is not None and is_good_enough(self.value, self.bound, self.budget.epsilon)
        )

    def outcome(self, *, floating: bool = False) -> Outcome:
        schedules = [] if self.schedule is None else [self.schedule]
        bound = None if is_infinite(self.bound) else self.bound
        return Outcome(schedules, at_most(self.value, self.bound), bound, floating)
