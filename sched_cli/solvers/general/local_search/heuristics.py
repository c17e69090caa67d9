"""What local search consists of on each machine model: its starts, its workers and its pace.

To add a heuristic, subclass `Heuristic`, name the features that it accepts, and list it in `HEURISTICS`. Each imports
its rules and kernels only when it runs.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from random import Random
from typing import Protocol

from sched_cli.model.numbers import INFINITY, Number, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import PREEMPTIVE_FEATURES, SEQUENCE_FEATURES, SHOP_FEATURES, Scope
from sched_cli.solvers.general.local_search.lineup import Candidate, Lineup, Solution


class Worker(Protocol):
    """One thread's search. What it finds depends on its seed and on the steps it is given, never on the clock."""

    def advance(self, budget: Budget, steps: int) -> None: ...

    def points(self) -> Sequence[Sequence[Number]]:
        """Of its best solutions within the limits, perhaps in floats: a front's objectives, or one number."""

    def solution(self, index: int) -> Solution:
        """That of one of those points."""


@dataclass(frozen=True)
class Pace:
    """How long a heuristic searches, in the steps of its workers."""

    first_round: int  # rounds then grow by half of all that has been spent
    longest_round: int
    head_start: float  # the steps without a gain after which the exact methods begin
    patience: float  # the steps without a gain after which more seldom help
    persistence: float = 2  # after a gain it also goes on for so many times the steps that the gain took
    uses_up_time_limit: bool = True
    threads_to_overlap: float = 1  # with fewer it takes turns with an exact method, and does not run beside it


class Heuristic(ABC):
    scope: Scope

    def __init__(self, task: Task, budget: Budget) -> None:
        self.task, self.budget = task, budget

    @abstractmethod
    def pace(self) -> Pace: ...

    @abstractmethod
    def starts(self) -> Iterator[Candidate]:
        """From dispatch rules, the most promising first. There is one however late it is."""

    @abstractmethod
    def adopt(self, schedule: Schedule) -> Solution:
        """A start that resembles this schedule, which may be one of a looser task."""

    @abstractmethod
    def workers(self, starts: Sequence[Candidate]) -> Sequence[Worker]:
        """The best start comes first. There are none if they cannot hold the task's numbers."""

    def _randoms(self, count: int) -> list[Random]:
        return [Random(f"{self.budget.seed} {number}") for number in range(count)]


def _usual_patience(size: int) -> float:
    """A rule of thumb for compiled workers that arrange so many jobs or operations."""
    return min(1e11, 200.0 * (size + 6) ** 4)


class SequenceHeuristic(Heuristic):
    """Dynasearch where it suits, and annealing otherwise, with a worker for each thread and two at least."""

    scope = Scope(SEQUENCE_FEATURES | {Feature.ELIGIBILITY})

    def pace(self) -> Pace:
        jobs = len(self.task.ids)
        patience = _usual_patience(jobs)
        head_start = min(patience, 30_000 * min(100, jobs) ** 2)
        return Pace(first_round=1_000 * jobs, longest_round=30_000_000, head_start=head_start, patience=patience)

    def starts(self) -> Iterator[Candidate]:
        from sched_cli.solvers.general.local_search.dispatch_rules import rule_candidates

        return rule_candidates(self.task)

    def adopt(self, schedule: Schedule) -> Solution:
        return Lineup.of(self.task, schedule)

    def workers(self, starts: Sequence[Candidate]) -> Sequence[Worker]:
        from sched_cli.solvers.general.local_search.annealing import Annealer, FrontAnnealer
        from sched_cli.solvers.general.local_search.dynasearch import Dynasearcher, suits_dynasearch
        from sched_cli.solvers.support.kernels.mode import LARGEST_FLOAT
        from sched_cli.solvers.support.kernels.tables import Tables

        best, lineups = starts[0], [start.lineup for start in starts if start.lineup]
        if any(abs(to_float(x)) >= LARGEST_FLOAT for x in (*best.point, max(piece.end for piece in best.schedule))):
            return []
        tables = Tables(self.task, self.budget, self.pace().patience, in_floats=True)
        randoms = self._randoms(max(2, self.budget.threads))
        if self.task.goal is Goal.FRONT:
            return [FrontAnnealer(tables, lineups, random) for random in randoms]
        # Where deadlines are hard to meet, two ways of looking are better than one.
        descents = len(randoms) // 2 if best.faults else len(randoms)
        if not suits_dynasearch(tables):
            descents = 0
        return [
            Dynasearcher(tables, lineups[0], random) if number < descents else Annealer(tables, lineups[0], random)
            for number, random in enumerate(randoms)
        ]


class ShopHeuristic(Heuristic):
    """Annealing on critical paths. It leaves a thread to the exact method, which in a shop runs to the end."""

    scope = Scope(
        SHOP_FEATURES
        | {Feature.SPEEDS, Feature.UNRELATED_MACHINES, Feature.ELIGIBILITY, Feature.FLEXIBILITY}
        | {Feature.PERMUTATION, Feature.NO_WAIT, Feature.BLOCKING, Feature.LAGS, Feature.RESOURCES, Feature.REJECTION}
        | {Feature.CHANGEOVERS, Feature.BREAKS, Feature.RESUMING, Feature.SHIFTS}
        | {Feature.FALLING_COSTS, Feature.SETUP_COSTS}
    )

    def pace(self) -> Pace:
        operations = sum(map(len, self.task.operations))
        return Pace(
            first_round=10_000 * operations,
            longest_round=max(30_000_000, 20_000 * operations),
            head_start=max(100_000 * operations, min(80 * operations**3, 7e7)),
            patience=_usual_patience(operations),
            threads_to_overlap=2,
        )

    def starts(self) -> Iterator[Candidate]:
        from sched_cli.solvers.shops.dispatch_rules import rule_schedules

        return (Candidate.of(self.task, schedule) for schedule in rule_schedules(self.task, self.budget.seed))

    def adopt(self, schedule: Schedule) -> Solution:
        from sched_cli.solvers.general.local_search.agenda import Agenda

        return Agenda.of(self.task, sorted(schedule, key=lambda piece: (piece.start, piece.end))).schedule(self.task)

    def workers(self, starts: Sequence[Candidate]) -> Sequence[Worker]:
        from sched_cli.solvers.shops.annealing import ShopAnnealer, annealing_grid

        if not Scope(SHOP_FEATURES).covers(self.task) or (grid := annealing_grid(self.task)) is None:
            return []
        schedules = [start.schedule for start in starts]
        return [ShopAnnealer(grid, schedules, random) for random in self._randoms(max(1, self.budget.threads - 1))]


class PreemptiveHeuristic(Heuristic):
    """A search over priorities and compression. It is plain Python, which would only slow a method beside it."""

    scope = Scope(PREEMPTIVE_FEATURES, needs={Feature.PREEMPTION, Feature.COMPRESSION})

    def __init__(self, task: Task, budget: Budget) -> None:
        from sched_cli.solvers.preemption.priority_search import PrioritySearch

        super().__init__(task, budget)
        self._search = PrioritySearch(task, budget.seed)

    def pace(self) -> Pace:
        return Pace(
            first_round=5,
            longest_round=5,
            head_start=5 * len(self.task.ids),
            patience=200 * len(self.task.ids),
            persistence=0,
            uses_up_time_limit=False,
            threads_to_overlap=INFINITY,
        )

    def starts(self) -> Iterator[Candidate]:
        return (Candidate.of(self.task, schedule) for schedule in self._search.rule_schedules(self.budget))

    def adopt(self, schedule: Schedule) -> Solution:
        return self._search.start_from(schedule, self.budget)

    def workers(self, starts: Sequence[Candidate]) -> Sequence[Worker]:
        return [self._search]  # it has seen every start


# The first whose scope covers a task serves it.
HEURISTICS: tuple[type[Heuristic], ...] = (SequenceHeuristic, ShopHeuristic, PreemptiveHeuristic)
HEURISTIC_FEATURES = frozenset(feature for heuristic in HEURISTICS for feature in heuristic.scope.accepts)


def heuristic_for(task: Task) -> type[Heuristic] | None:
    return next((heuristic for heuristic in HEURISTICS if heuristic.scope.covers(task)), None)


def misfit_for_heuristics(task: Task) -> str | None:
    return None if heuristic_for(task) else "it has no heuristic for these features together"
