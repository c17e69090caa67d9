"""A criterion with its data: a sum or a maximum of job costs."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from sched_cli.model.cost import Cost, Line
from sched_cli.model.numbers import Number, at_most, exact_sum, simplify


@dataclass(frozen=True, eq=False)
class Measure:
    name: str
    is_sum: bool
    costs: Mapping[int, Cost]  # by job; other jobs do not count
    # By job, and only in a sum: the price of a unit of its compression, of a unit of its setups, and of rejecting it.
    compression_prices: Mapping[int, Number] = field(default_factory=dict)
    setup_prices: Mapping[int, Number] = field(default_factory=dict)
    rejection_prices: Mapping[int, Number] = field(default_factory=dict)

    @cached_property
    def can_fall(self) -> bool:
        """Whether some job costs less if it ends later."""
        return any(slope < 0 for cost in self.costs.values() for slope, _ in cost.lines)

    @property
    def prices(self) -> tuple[Mapping[int, Number], ...]:
        return self.compression_prices, self.setup_prices, self.rejection_prices

    def value(
        self,
        completion: Sequence[Number],
        compression: Sequence[Number] = (),
        setups: Sequence[Number] = (),
        rejected: Collection[int] = (),
    ) -> Number:
        """The sequences are by job. A rejected job has no cost, and a maximum over no job is 0."""
        terms = [cost.at(completion[job]) for job, cost in self.costs.items() if job not in rejected]
        for prices, amounts in (self.compression_prices, compression), (self.setup_prices, setups):
            if amounts:
                terms += [price * amounts[job] for job, price in prices.items()]
        terms += [self.rejection_prices[job] for job in rejected if job in self.rejection_prices]
        return exact_sum(terms) if self.is_sum else max(map(simplify, terms), default=0)

    def times(self, factor: Number) -> "Measure":
        if factor == 1:
            return self
        costs = {job: cost.times(factor) for job, cost in self.costs.items()}
        prices = ({job: simplify(price * factor) for job, price in own.items()} for own in self.prices)
        return Measure(self.name, self.is_sum, costs, *prices)


@dataclass(frozen=True, eq=False)
class Combination(Measure):
    """Terms that are bounded together, with a maximum among them. It is no sum of job costs, so no solver reads it."""

    terms: tuple[Measure, ...] = ()

    def value(
        self,
        completion: Sequence[Number],
        compression: Sequence[Number] = (),
        setups: Sequence[Number] = (),
        rejected: Collection[int] = (),
    ) -> Number:
        return exact_sum([term.value(completion, compression, setups, rejected) for term in self.terms])


def terms_of(measures: Iterable[Measure]) -> list[Measure]:
    return [term for own in measures for term in (own.terms if isinstance(own, Combination) else [own])]


class Limit(NamedTuple):
    """A bound with its data: measure <= value, or measure < value if strict."""

    measure: Measure
    value: Number
    strict: bool = False

    def admits(self, value: Number) -> bool:
        return not at_most(self.value, value) if self.strict else at_most(value, self.value)


def total(sums: Iterable[Measure]) -> Measure:
    """Several sums as one."""
    names: list[str] = []
    costs: dict[int, Cost] = {}
    prices: list[dict[int, Number]] = [{}, {}, {}]
    for measure in sums:
        names.append(measure.name)
        for job, cost in measure.costs.items():
            costs[job] = costs[job].plus(cost) if job in costs else cost
        for added, own in zip(prices, measure.prices):
            added |= {job: added.get(job, 0) + price for job, price in own.items()}
    return Measure(" + ".join(names), True, costs, *prices)


def makespan(jobs: Iterable[int]) -> Measure:
    return Measure("Cmax", False, dict.fromkeys(jobs, Cost((Line(1, 0),))))
