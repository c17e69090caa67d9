"""Dispatch rules, and then workers that search side by side in rounds.

Rounds are counted in steps of work, so what is known after each depends on the seed and not on the clock.
"""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from sched_cli.model.numbers import INFINITY, Number, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget, Incumbent, OutOfTime, clock
from sched_cli.solvers.general.local_search.candidate import Candidate
from sched_cli.solvers.general.local_search.dispatch_rules import rule_candidates
from sched_cli.solvers.general.local_search.lineup import Lineup
from sched_cli.solvers.general.local_search.worker import Worker, front_room, spread_out
from sched_cli.solvers.support.values import nondominated

_SHARE_FOR_RULES = 0.3
# Checking and writing a schedule, or laying out the workers' arrays, takes about so many times as long as a rule.
_RULES_PER_ANSWER = 2.5
# In steps. Rounds grow by half of all that has been spent.
_FIRST_ROUND_PER_JOB, _LONGEST_ROUND = 1_000, 30_000_000
_MOST_PATIENCE = 1e11
_LARGEST = 1e290  # the workers compute in floats


class Search:
    """For any goal but Lex. It begins with the rules, of which the first is tried however late it is."""

    def __init__(self, task: Task, budget: Budget) -> None:
        self.task = task
        # A rule of thumb for the steps without a gain after which more seldom help.
        self.patience = min(_MOST_PATIENCE, 200.0 * (len(task.ids) + 6) ** 4)
        # A time limit is used up, and without one the search must end some time.
        self.last_patience = self.patience if budget.ends_at == INFINITY else INFINITY
        self.spent = 0  # steps of each worker
        self._last_gain = 0
        self._workers: list[Worker] = []
        self._points: list[list[list[float]]] = []  # of a front, by worker
        self._history: list[_Gain] = []
        self._starts: list[Candidate] = []
        began, share = clock.now(), budget.share(_SHARE_FOR_RULES)
        for candidate in rule_candidates(task):
            self._starts.append(candidate)
            if (share if self._feasible_starts else budget).expired():
                break
        self._seconds_per_answer = _RULES_PER_ANSWER * (clock.now() - began) / len(self._starts)
        self._longest_reserve = budget.remaining() / 2
        self.budget = replace(budget, ends_at=budget.ends_at - self._reserve(1))

    def _reserve(self, schedules: int) -> float:
        """The seconds to leave for showing so many schedules."""
        return min(self._longest_reserve, self._seconds_per_answer * min(schedules, front_room(len(self.task.ids))))

    @property
    def _feasible_starts(self) -> list[Candidate]:
        return [start for start in self._starts if not start.faults]

    def start_also_from(self, schedules: Iterable[Schedule]) -> None:
        """The schedules may break limits. Workers that have begun go on as they were."""
        self._starts += [Candidate.of(self.task, Lineup.of(self.task, schedule)) for schedule in schedules]

    @property
    def value(self) -> Number | None:
        """The best objective so far for a minimum, perhaps in floats."""
        if self.task.goal is Goal.FRONT:
            return None
        values = [start.point[0] for start in self._feasible_starts]
        return min(values + [gain.value for gain in self._history[-1:]], default=None)

    def has_stalled(self, patience: float) -> bool:
        """Whether it has found nothing for so many steps, and for twice as long as it took to find its best."""
        if self.task.goal is Goal.FEASIBILITY and self.incumbent():
            return True
        return self.spent - self._last_gain >= max(patience, 2 * self._last_gain)

    def advance(self, budget: Budget) -> bool:
        """Run one round on `budget.threads`; False if there is no time for it."""
        if budget.remaining() <= self._reserve(sum(map(len, self._points))):
            return False
        steps = min(_LONGEST_ROUND, _FIRST_ROUND_PER_JOB * len(self.task.ids) + self.spent // 2)
        try:
            if not (self._workers or self._hire(budget)):
                return False
            with ThreadPoolExecutor(budget.threads) as threads:
                list(threads.map(lambda worker: worker.advance(budget, steps), self._workers))
        except OutOfTime:
            return False
        spent, points = self.spent + steps, [worker.points() for worker in self._workers]
        if self.task.goal is not Goal.FRONT:
            for worker, own in zip(self._workers, points):
                if own and ((value := self.value) is None or own[0][0] < to_float(value)):
                    self._history.append(_Gain(spent, own[0][0], worker.lineup(0)))
                    self._last_gain = spent
        elif points != self._points:
            self._points, self._last_gain = points, spent
        self.spent = spent
        return True

    def incumbent(self, steps: float | None = None) -> Incumbent | None:
        """For a minimum: the best schedule, as of so many steps if they are given, with its exact value."""
        gains = (gain.checked(self.task) for gain in self._history[::-1] if steps is None or gain.spent <= steps)
        latest = next((candidate for candidate in gains if not candidate.faults), None)
        best = min(filter(None, [*self._feasible_starts, latest]), key=lambda found: found.point, default=None)
        return best and Incumbent(best.point[0], best.schedule)

    def schedules(self) -> list[Schedule]:
        """The best that keep every limit: one, or an even spread of a front."""
        if self.task.goal is not Goal.FRONT:
            return [best.schedule] if (best := self.incumbent()) else []
        finds = nondominated(
            (list(point), (worker, index)) for worker in self._workers for index, point in enumerate(worker.points())
        )
        kept = spread_out([list(map(float, point)) for point, _ in finds], front_room(len(self.task.ids)))
        lineups = [worker.lineup(index) for worker, index in (finds[index][1] for index in kept)]
        candidates = [*self._starts, *(Candidate.of(self.task, lineup) for lineup in lineups)]
        return [schedule for _, schedule in nondominated((c.point, c.schedule) for c in candidates if not c.faults)]

    def _hire(self, budget: Budget) -> bool:
        """Make the workers; False if that would take too long, or floats cannot hold the numbers."""
        first = self._starts[0]
        fits_floats = all(
            abs(to_float(x)) < _LARGEST for x in (*first.point, max(piece.end for piece in first.schedule))
        )
        if budget.remaining() < self._seconds_per_answer or not fits_floats:
            return False
        from sched_cli.solvers.general.local_search.team import new_team

        self._workers = new_team(self.task, self.budget, self._starts, self.patience)
        return True


class _Gain:
    """A better lineup. Exact times can be long numbers, so they are worked out only when someone asks."""

    def __init__(self, spent: int, value: float, lineup: Lineup) -> None:
        self.spent, self.value, self.lineup = spent, value, lineup
        self._candidate: Candidate | None = None

    def checked(self, task: Task) -> Candidate:
        self._candidate = self._candidate or Candidate.of(task, self.lineup)
        return self._candidate
