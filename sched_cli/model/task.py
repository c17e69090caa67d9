"""A problem joined to its data: all that a solver needs, in columns. Jobs and machines count from 0."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

from sched_cli.model.calendar import Calendar
from sched_cli.model.clock import Clock
from sched_cli.model.cost import NO_DEADLINE, Deadline
from sched_cli.model.formula import EARLIER_WORK, POSITION, START_TIME, Formula, evaluate
from sched_cli.model.instance import Instance
from sched_cli.model.measure import Combination, Limit, Measure, terms_of, total
from sched_cli.model.numbers import Number, divide, simplify
from sched_cli.model.problem import Goal, Problem


class Feature(Enum):
    """What sets a task apart from one machine with fixed times. It is read from the data, not from the string."""

    SEVERAL_MACHINES = "several machines"
    SPEEDS = "machine speeds"
    UNRELATED_MACHINES = "unrelated machines"
    ELIGIBILITY = "jobs that may use only some machines"
    SHOP = "shops"
    RELEASES = "release dates"
    DEADLINES = "deadlines"
    PRECEDENCE = "precedence"
    PREEMPTION = "preemption"
    COMPRESSION = "controllable times"
    SERIAL_BATCHES = "serial batches"
    PARALLEL_BATCHES = "parallel batches"
    ITEM_AVAILABILITY = "item availability"
    CAPACITY = "a batch capacity"
    SIZES = "job sizes"
    SETUPS = "setups"
    GROUPS = "group technology"
    LINEAR_TIMES = "times that change linearly with the start"
    GENERAL_TIMES = "times that depend on the position, on earlier work or nonlinearly on the start"
    CHANGEOVERS = "setups that depend on the sequence"
    BREAKS = "breaks"
    RESUMING = "operations that pause for breaks"
    SHIFTS = "breaks that recur without end"
    FLEXIBILITY = "a choice of machines in a shop"
    PERMUTATION = "one order of the jobs for all machines"
    NO_WAIT = "jobs that cannot wait between operations"
    BLOCKING = "jobs that block their machines"
    LAGS = "time lags"
    RESOURCES = "resources"
    REJECTION = "rejection"
    # These follow from the measures, so another question about the same jobs may lack them.
    FALLING_COSTS = "costs that fall as a job ends later"
    SETUP_COSTS = "setup time as a criterion"
    JOINT_LIMITS = "a bound on a combination that holds a maximum"

    __hash__ = object.__hash__  # an Enum's own is written in Python, and every solver asks for features


_UNEQUAL_MACHINES = frozenset({Feature.UNRELATED_MACHINES, Feature.ELIGIBILITY, Feature.SHOP})
_OF_MEASURES = frozenset({Feature.FALLING_COSTS, Feature.SETUP_COSTS, Feature.JOINT_LIMITS})

# An operation: its length on each machine that may do it.
Choices = Mapping[int, Number]


class Times(NamedTuple):
    """Job j, started at t on a machine of speed 1, takes base[j] + rate[j] * t.

    Under GENERAL_TIMES it takes formulas[j], a formula in t, r and S alone, and base[j] is its `p`, which S adds up.
    On R machines and in shops the times are in `operations`, and base[j] is the least or the total of them.
    """

    base: Sequence[Number]
    rate: Sequence[Number]
    formulas: Sequence[Formula] | None = None


class Visit(NamedTuple):
    """An operation that has only one machine."""

    machine: int
    length: Number


class Batches(NamedTuple):
    """How jobs form batches, with the data that decides which may."""

    serial: bool
    item_availability: bool
    kind: Sequence[int]  # by job; jobs may share a batch only if theirs is the same
    size: Sequence[Number]  # by job; 1 without SIZES
    capacity: Number | None  # None where it cannot bind


Matrix = Sequence[Sequence[Number]]


class Changeovers(NamedTuple):
    """Setups that depend on the sequence. They need not keep the triangle inequality."""

    kind: Sequence[int]  # by job: its row and column in the matrices
    first: Sequence[Number]  # by job: its setup if it is a machine's first
    matrices: Sequence[Matrix]  # by machine; if all are equal, they are one object

    def between(self, machine: int, before: int | None, job: int) -> Number:
        return self.first[job] if before is None else self.matrices[machine][self.kind[before]][self.kind[job]]

    def longest(self) -> list[Number]:
        """By job: no setup before it takes longer."""
        matrices = {id(matrix): matrix for matrix in self.matrices}.values()
        by_kind = [max(column) for column in zip(*(row for matrix in matrices for row in matrix))]
        return [max(first, by_kind[kind]) for first, kind in zip(self.first, self.kind)]


class Resource(NamedTuple):
    name: str
    capacity: Number
    need: Sequence[Number]  # by job; an operation of length 0 holds nothing


@dataclass(frozen=True, eq=False, kw_only=True)
class Task:
    """`binding` makes one. A sequence is by job unless its comment says otherwise."""

    # What the user wrote. Reductions change the fields below, so solvers read only those.
    problem: Problem
    instance: Instance
    warnings: tuple[str, ...] = ()
    clock: Clock | None = None  # given an origin

    ids: Sequence[str]
    agents: Sequence[frozenset[str]]
    features: frozenset[Feature] = frozenset()
    machines: int
    speeds: Sequence[Number]  # by machine; 1 without SPEEDS
    start: Number
    horizon: Number  # some best schedule ends by then; a float, perhaps infinite, where times vary
    times: Times
    listed_operations: Sequence[Sequence[Choices]] | None  # None where `times` and `speeds` say it all
    release: Sequence[Number]  # never before the start
    hard_deadline: Sequence[Number | None]
    delivery: Sequence[Number] = ()  # if there are any; the measures' costs allow for them already
    precedence: Sequence[tuple[int, int]] = ()  # pairs of before and after
    preemptive: Sequence[bool]  # allowed; it can only help under PREEMPTION
    most_compression: Sequence[Number]
    batches: Batches | None = None
    group: Sequence[int] | None = None  # under group technology
    setup: Sequence[Formula]  # a number, or under group technology a formula in t; a batch takes the largest
    changeovers: Changeovers | None = None
    calendars: Sequence[Calendar] = ()  # by machine, under BREAKS
    lags: Mapping[tuple[int, int], Number] = field(default_factory=dict)  # of those pairs in `precedence` that have one
    resources: Sequence[Resource] = ()  # they can bind only under RESOURCES
    rejection_prices: Mapping[int, Number] = field(default_factory=dict)  # of the jobs that may be rejected

    goal: Goal
    objectives: tuple[Measure, ...] = ()  # for a minimum: terms to add up, coefficients included and never 0
    limits: tuple[Limit, ...] = ()

    def __post_init__(self) -> None:
        features = self.features - _OF_MEASURES
        if any(isinstance(limit.measure, Combination) for limit in self.limits):
            features |= {Feature.JOINT_LIMITS}
        for measure in self.measures:
            if measure.can_fall:
                features |= {Feature.FALLING_COSTS}
            if measure.setup_prices:
                features |= {Feature.SETUP_COSTS}
        object.__setattr__(self, "features", features)

    @property
    def jobs(self) -> range:
        return range(len(self.ids))

    @property
    def operations(self) -> Sequence[Sequence[Choices]]:
        """Each job's operations: one outside shops, and in a shop its route, in any order if the shop is open."""
        return self.listed_operations or _OnAnyMachine(self.times.base, self.speeds)

    @cached_property
    def routes(self) -> list[list[Visit]]:
        """The operations of a shop in which none has a choice of machine."""
        return [[Visit(*visit) for choices in own for visit in choices.items()] for own in self.operations]

    @cached_property
    def has_identical_machines(self) -> bool:
        """Whether any two machines can trade all their work."""
        if not self.features.isdisjoint(_UNEQUAL_MACHINES) or len(set(self.calendars)) > 1:
            return False
        if self.changeovers and len(set(map(id, self.changeovers.matrices))) > 1:
            return False
        return Feature.SPEEDS not in self.features or len(set(self.speeds)) == 1

    @property
    def useful_machines(self) -> int:
        """Identical machines beyond the number of jobs stay idle."""
        return min(self.machines, len(self.ids)) if self.has_identical_machines else self.machines

    @property
    def has_machine_for_each_job(self) -> bool:
        """Whether job j may as well have machine j to itself."""
        return self.has_identical_machines and self.machines >= len(self.ids) and self.changeovers is None

    @property
    def is_open_shop(self) -> bool:
        return self.problem.environment == "O"

    @property
    def order_in_batch_matters(self) -> bool:
        telling = Feature.ITEM_AVAILABILITY, Feature.LINEAR_TIMES, Feature.GENERAL_TIMES
        return Feature.SERIAL_BATCHES in self.features and not self.features.isdisjoint(telling)

    @property
    def has_exact_times(self) -> bool:
        """A formula with a root gives floats even where it does not depend on the schedule."""
        return float not in map(type, chain([self.start], self.times.base, self.times.rate))

    @property
    def may_never_fit(self) -> bool:
        """Whether some order cannot be timed at all. The timing rule then starts a job after the horizon."""
        features = self.features
        if Feature.NO_WAIT in features and not features.isdisjoint((Feature.CHANGEOVERS, Feature.SHIFTS)):
            return True
        return Feature.SHIFTS in features and Feature.RESUMING not in features

    @cached_property
    def predecessors(self) -> dict[int, list[int]]:
        """Of the jobs that have any."""
        predecessors: dict[int, list[int]] = {}
        for before, after in self.precedence:
            predecessors.setdefault(after, []).append(before)
        return predecessors

    @cached_property
    def deadlines(self) -> list[Deadline]:
        """Each job's deadline, from its own and from every limit on a maximum that cannot fall. Rejection voids it."""
        deadlines = [NO_DEADLINE if time is None else Deadline(time) for time in self.hard_deadline]
        if self.may_never_fit:
            deadlines = [min(deadline, Deadline(self.horizon)) for deadline in deadlines]
        for measure, value, strict in self.limits:
            if not (measure.is_sum or measure.can_fall):
                for job, cost in measure.costs.items():
                    deadlines[job] = min(deadlines[job], cost.deadline(value, strict))
        return deadlines

    @property
    def measures(self) -> list[Measure]:
        """Those of the objectives and of the limits."""
        return [*self.objectives, *terms_of(limit.measure for limit in self.limits)]

    @property
    def sum_limits(self) -> list[Limit]:
        """The limits that `deadlines` does not cover: those on sums and, under FALLING_COSTS, on earliness."""
        return [limit for limit in self.limits if limit.measure.is_sum or limit.measure.can_fall]

    @cached_property
    def merged_objectives(self) -> tuple[Measure, ...]:
        """The objectives, with the sums of a combination added into one, which comes first."""
        sums = [measure for measure in self.objectives if measure.is_sum]
        if self.goal is not Goal.MINIMUM or not sums:
            return self.objectives
        maxima = [measure for measure in self.objectives if not measure.is_sum]
        return (total(sums) if sums[1:] else sums[0], *maxima)

    def common_machines(self, jobs: Sequence[int]) -> list[int]:
        """Those that each of these jobs may use, outside shops."""
        first, *others = (self.operations[job][0] for job in jobs)
        return [machine for machine in first if all(machine in choices for choices in others)]

    def asking(self, goal: Goal, objectives: Iterable[Measure], limits: Iterable[Limit]) -> "Task":
        """Another question about the same machines and jobs."""
        return replace(self, goal=goal, objectives=tuple(terms_of(objectives)), limits=tuple(limits))

    def duration(self, job: int, machine: int = 0, time: Number = 0, position: int = 1, earlier: Number = 0) -> Number:
        """How long an uncompressed job takes on the machine. `position` counts from 1 and `earlier` is S."""
        if self.listed_operations and not self.features.isdisjoint((Feature.UNRELATED_MACHINES, Feature.SHOP)):
            return simplify(sum([choices.get(machine, 0) for choices in self.listed_operations[job]]))
        base, rate, formulas = self.times
        if formulas is not None:
            length = evaluate(formulas[job], {START_TIME: time, POSITION: position, EARLIER_WORK: earlier})
        else:
            length = simplify(base[job] + rate[job] * time) if rate[job] else base[job]
        return divide(length, self.speeds[machine])

    def setup_time(self, job: int, time: Number = 0) -> Number:
        """The setup that the job needs before its batch or group, if that setup begins at this time."""
        setup = self.setup[job]
        return setup if type(setup) is int else evaluate(setup, {START_TIME: time})


class _OnAnyMachine(Sequence[Sequence[Choices]]):
    """Jobs of one operation that every machine may do. Listing them would take memory for each job and machine."""

    def __init__(self, lengths: Sequence[Number], speeds: Sequence[Number]) -> None:
        self._lengths, self._speeds = lengths, speeds

    def __len__(self) -> int:
        return len(self._lengths)

    def __getitem__(self, job: Any) -> Any:
        return ({machine: divide(self._lengths[job], speed) for machine, speed in enumerate(self._speeds)},)
