"""Where all machines pause together, breaks only stretch the clock (Lee, 1996)."""

from bisect import bisect_left, bisect_right
from dataclasses import replace
from itertools import accumulate

from sched_cli.model.cost import Cost, Line
from sched_cli.model.measure import Limit, Measure
from sched_cli.model.numbers import Number, simplify
from sched_cli.model.schedule import Piece
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.reductions.contract import Ask, Reduction

_MOST_STEPS = 200_000  # in all jobs' costs


class WorkClock(Reduction):
    """Ask the same question without breaks, on a clock that counts only working time. Costs then step at each break."""

    name = "a clock that skips the breaks"
    handles = frozenset(
        {Feature.BREAKS, Feature.RESUMING, Feature.SEVERAL_MACHINES, Feature.SPEEDS, Feature.UNRELATED_MACHINES}
        | {Feature.RELEASES, Feature.DEADLINES, Feature.PRECEDENCE, Feature.REJECTION}
    )

    @classmethod
    def accepts(cls, task: Task) -> bool:
        """A job of length 0 could end on either side of a break, which this clock cannot tell apart."""
        if not (Feature.RESUMING in task.features and super().accepts(task) and len(set(task.calendars)) == 1):
            return False
        return all(task.times.base) and len(task.ids) * len(task.calendars[0].breaks) <= _MOST_STEPS

    def __init__(self, task: Task) -> None:
        self.task = task
        self._breaks = [(max(begin, task.start), end) for begin, end in task.calendars[0].breaks if end > task.start]
        self._lost = [0, *accumulate(end - begin for begin, end in self._breaks)]  # before each break, and after all
        self._pauses = [simplify(begin - lost) for (begin, _), lost in zip(self._breaks, self._lost)]
        measures = {measure: self._on_work_clock(measure) for measure in dict.fromkeys(task.measures)}
        question = replace(
            task,
            features=task.features - {Feature.BREAKS, Feature.RESUMING},
            calendars=(),
            horizon=self._work_until(task.horizon),
            release=list(map(self._work_until, task.release)),
            hard_deadline=[None if time is None else self._work_until(time) for time in task.hard_deadline],
            objectives=tuple(measures[measure] for measure in task.objectives),
            limits=tuple(Limit(measures[measure], value, strict) for measure, value, strict in task.limits),
        )
        self.questions = [question]

    def reduce(self, ask: Ask, budget: Budget) -> Outcome:
        outcome = ask(self.questions[0], replace(budget, heuristic=None))
        # A solver's reason would speak of the wrong clock.
        return outcome._replace(schedules=[list(map(self._timed, own)) for own in outcome.schedules], reason=None)

    def _timed(self, piece: Piece) -> Piece:
        start = piece.start + self._lost[bisect_right(self._pauses, piece.start)]
        end = piece.end + self._lost[bisect_left(self._pauses, piece.end)]
        return piece._replace(start=simplify(start), end=simplify(end))

    def _work_until(self, time: Number) -> Number:
        index = bisect_right(self._breaks, time, key=lambda pause: pause[1])
        return simplify(min([time - self._lost[index], *self._pauses[index : index + 1]]))

    def _on_work_clock(self, measure: Measure) -> Measure:
        costs = {cost: self._stretched(cost) for cost in set(measure.costs.values())}
        return replace(measure, costs={job: costs[cost] for job, cost in measure.costs.items()})

    def _stretched(self, cost: Cost) -> Cost:
        breaks, lines = sorted({*self._pauses, *map(self._work_until, cost.breaks)}), []
        for work in (*breaks, breaks[-1] + 1):
            lost = self._lost[bisect_left(self._pauses, work)]
            slope, intercept = cost.lines[bisect_left(cost.breaks, work + lost)]
            lines.append(Line(slope, simplify(intercept + slope * lost)))
        return Cost.of(lines, breaks)
