"""What local search consists of on each machine model: its starts, its workers and its pace.

To add a heuristic, subclass `Heuristic`, name the features that it accepts, and list it in `HEURISTICS`. Each imports
its rules and kernels only when it runs.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from random import Random
from typing import TYPE_CHECKING, Protocol

from sched_cli.model.numbers import INFINITY, Number, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import (
    PLANT_FEATURES,
    PLANT_SEQUENCE_FEATURES,
    PREEMPTIVE_FEATURES,
    Scope,
)
from sched_cli.solvers.general.local_search.agenda import Agenda
from sched_cli.solvers.general.local_search.lineup import Candidate, Lineup, Solution

if TYPE_CHECKING:
    from sched_cli.solvers.support.kernels.tables import Tables

_BYTES_PER_LENGTH = 150  # of an operation on a machine, while the tables are made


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


class FluidParameters:
    """Where dynasearch starts from a fluid. Its flow cannot be stopped, and takes up to a second."""

    fewest_jobs, most_jobs, least_seconds = 250, 5_000, 2
    most_slots, more_slots, most_arcs = 150, 31, 200_000


class Heuristic(ABC):
    scope: Scope
    spare_threads = 0  # that it will never have; a worker for one would only halve the pace of another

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

    def share(self, workers: Sequence[Worker], schedules: Sequence[Schedule]) -> None:
        """Between rounds, tell the workers of a front what the others have found, and of these schedules."""
        from sched_cli.solvers.general.local_search.annealing import FrontAnnealer, pool

        if annealers := [worker for worker in workers if isinstance(worker, FrontAnnealer)]:
            annealers[0].visitors += map(self.adopt, schedules)
            pool(annealers)

    def _fits_kernels(self, start: Candidate, lengths: int) -> bool:
        """Whether floats hold the start's numbers, and the memory a table of so many lengths."""
        from sched_cli.solvers.support.kernels.mode import LARGEST_FLOAT

        numbers = *start.point, max((piece.end for piece in start.schedule), default=0)
        return _BYTES_PER_LENGTH * lengths <= self.budget.memory and all(
            abs(to_float(x)) < LARGEST_FLOAT for x in numbers
        )

    def _randoms(self, count: int) -> list[Random]:
        return [Random(f"{self.budget.seed} {number}") for number in range(count)]


def _usual_patience(size: int) -> float:
    """A rule of thumb for compiled workers that arrange so many jobs or operations."""
    return min(1e11, 200.0 * (size + 6) ** 4)


class SequenceHeuristic(Heuristic):
    """Dynasearch where it suits, and annealing otherwise, with a worker for each thread and two at least."""

    scope = Scope(PLANT_SEQUENCE_FEATURES)

    def pace(self) -> Pace:
        jobs = len(self.task.ids)
        patience = _usual_patience(jobs)
        head_start = min(patience, 30_000 * min(100, jobs) ** 2)
        return Pace(first_round=1_000 * jobs, longest_round=30_000_000, head_start=head_start, patience=patience)

    def starts(self) -> Iterator[Candidate]:
        from sched_cli.solvers.general.local_search.dispatch_rules import rule_candidates
        from sched_cli.solvers.shops.dispatch_rules import rule_schedules

        task = self.task
        # Only the rules for plants know of setups, lags and rejection.
        if task.features <= PLANT_FEATURES and (task.changeovers or task.lags or task.rejection_prices):
            schedules = rule_schedules(task, self.budget.seed)
            plant_rules = (Candidate.of(task, Lineup.of(task, schedule)) for schedule in schedules)
            return chain(islice(plant_rules, 1), rule_candidates(task), plant_rules)
        return rule_candidates(task)

    def adopt(self, schedule: Schedule) -> Solution:
        return Lineup.of(self.task, schedule)

    def workers(self, starts: Sequence[Candidate]) -> Sequence[Worker]:
        from sched_cli.solvers.general.local_search.annealing import Annealer, FrontAnnealer
        from sched_cli.solvers.general.local_search.dynasearch import Dynasearcher, suits_dynasearch
        from sched_cli.solvers.general.local_search.lanes_walker import LaneWalker
        from sched_cli.solvers.general.local_search.routes import RouteAnnealer, suits_routes
        from sched_cli.solvers.support.kernels.tables import Tables

        best, lineups = starts[0], [start.lineup for start in starts if start.lineup]
        if not self._fits_kernels(best, len(self.task.ids) * self.task.useful_machines):
            return []
        tables = Tables(self.task, self.budget, self.pace().patience, in_floats=True)
        randoms = self._randoms(max(2, self.budget.threads))
        if self.task.goal is Goal.FRONT:
            return [FrontAnnealer(LaneWalker(tables, random), lineups, random) for random in randoms]
        if suits_routes(tables):
            return [RouteAnnealer(tables, lineups[0], random) for random in randoms]
        # Where deadlines are hard to meet, two ways of looking are better than one.
        descents = len(randoms) // 2 if best.faults else len(randoms)
        if not suits_dynasearch(tables):
            descents = 0
        return [
            Dynasearcher(tables, self._start_for_descent(tables, best, number) or lineups[0], random)
            if number < descents
            else Annealer(LaneWalker(tables, random), lineups[0], random)
            for number, random in enumerate(randoms)
        ]

    def _start_for_descent(self, tables: "Tables", best: Candidate, number: int) -> Lineup | None:
        """The fluid's, on a grid of each worker's own. Every second worker takes it only if it is the best start."""
        jobs, parameters = len(self.task.ids), FluidParameters
        slots = min(parameters.most_slots, parameters.most_arcs // jobs) + parameters.more_slots * (number % 4)
        has_bends = any(cost.breaks for cost in tables.measures[0].costs.values())
        if not (has_bends and parameters.fewest_jobs <= jobs <= parameters.most_jobs):
            return None
        if self.budget.remaining() < parameters.least_seconds:
            return None
        from sched_cli.solvers.general.local_search.fluid import fluid_lineup

        start = Candidate.of(self.task, fluid_lineup(tables, slots))
        return start.lineup if number % 2 == 0 or (start.faults, start.point) < (best.faults, best.point) else None


class PlantHeuristic(Heuristic):
    """Annealing on a list of all operations, for shops, resources and earliness."""

    scope = Scope(PLANT_FEATURES)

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
        return Agenda.of(self.task, sorted(schedule, key=lambda piece: (piece.start, piece.end)))

    def workers(self, starts: Sequence[Candidate]) -> Sequence[Worker]:
        from sched_cli.solvers.general.local_search.agenda_walker import AgendaWalker, agenda_tables
        from sched_cli.solvers.general.local_search.annealing import Annealer, FrontAnnealer
        from sched_cli.solvers.general.local_search.projects import ProjectBreeder, suits_projects

        task = self.task
        machines = 1 if task.has_machine_for_each_job else task.useful_machines
        if not self._fits_kernels(starts[0], machines * sum(map(len, task.operations))):
            return []
        randoms = self._randoms(max(1, self.budget.threads - self.spare_threads))
        specialists = [self._specialist(starts[0].schedule, random, number) for number, random in enumerate(randoms)]
        if all(specialists):
            return list(filter(None, specialists))
        tables = agenda_tables(task, self.budget, self.pace().patience)
        if task.goal is Goal.FRONT:
            agendas = [Agenda.of(task, start.schedule) for start in starts]
            return [FrontAnnealer(AgendaWalker(task, tables, random), agendas, random) for random in randoms]
        agenda = Agenda.of(task, starts[0].schedule)
        if suits_projects(task):
            return [ProjectBreeder(task, tables, agenda, random) for random in randoms]
        return [Annealer(AgendaWalker(task, tables, random), agenda, random) for random in randoms]

    def _specialist(self, start: Schedule, random: Random, number: int) -> Worker | None:
        """Where a search that knows the problem's structure is much the faster."""
        from sched_cli.solvers.shops.permutations import permutation_searcher
        from sched_cli.solvers.shops.tabu import TabuSearcher, suits_tabu
        from sched_cli.solvers.single.common_due_date_kernel import Shapes
        from sched_cli.solvers.support.conditions.common_due_date import weights_around_due_date

        task = self.task
        if suits_tabu(task):
            return TabuSearcher(task, start, random)
        if weights_around_due_date(task) and (shapes := Shapes(task, self.budget, INFINITY, random)).mode.compiled:
            return shapes
        return permutation_searcher(task, start, random, number)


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
HEURISTICS: tuple[type[Heuristic], ...] = (SequenceHeuristic, PlantHeuristic, PreemptiveHeuristic)
HEURISTIC_FEATURES = frozenset(feature for heuristic in HEURISTICS for feature in heuristic.scope.accepts)


def heuristic_for(task: Task) -> type[Heuristic] | None:
    return next((heuristic for heuristic in HEURISTICS if heuristic.scope.covers(task)), None)


def misfit_for_heuristics(task: Task) -> str | None:
    return None if heuristic_for(task) else "it has no heuristic for these features together"
