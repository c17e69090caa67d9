"""The answer to one instance, and what can be read off a front."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from fractions import Fraction
from math import lcm, prod
from typing import Literal

from pydantic import BaseModel, ConfigDict

from sched_cli.model.errors import InputError, did_you_mean, listing
from sched_cli.model.instance import Exact
from sched_cli.model.numbers import Number, divide, exact_sum
from sched_cli.model.schedule import Row

# Past two criteria each point takes a linear program over all the others.
MAX_POINTS_FOR_PROGRAMS = 300

# A rule scores a point by its gains: for each criterion, from 0 at the nadir to 1 at the ideal.
_SCORES: dict[str, Callable[[list[Fraction]], Number]] = {"nash": prod, "kalai-smorodinsky": min, "knee": sum}
PICK_RULES = (*_SCORES, "ratio")


class Status(StrEnum):
    OPTIMAL = "optimal"
    APPROXIMATE = "approximate"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"
    ERROR = "error"


class Method(StrEnum):
    """The worst case of an algorithm, from the best class to the worst."""

    POLYNOMIAL = "polynomial"
    APPROXIMATION = "approximation"
    PSEUDO_POLYNOMIAL = "pseudo-polynomial"
    EXPONENTIAL = "exponential"
    HEURISTIC = "heuristic"

    @property
    def rank(self) -> int:
        return _RANKS[self]


_RANKS = {method: rank for rank, method in enumerate(Method)}


class Point(BaseModel):
    """One point of a front, with a schedule that reaches it."""

    model_config = ConfigDict(defer_build=True)

    objective: list[Exact]
    criteria: dict[str, Exact]
    schedule: list[Row] | None = None
    rejected: list[str] | None = None  # only where the problem allows rejection
    proved: bool | None = None  # that no schedule dominates it; only on a front that is not whole


class Result(BaseModel):
    """What was found, and what was proved of it. A front has `front` in place of the four fields before it."""

    model_config = ConfigDict(defer_build=True)

    format: Literal[1] = 1
    instance: str
    problem: str | None = None
    status: Status
    solver: str | None = None
    method: Method | None = None
    seconds: float = 0.0
    arithmetic: Literal["exact", "float"] = "exact"
    epsilon: Exact | None = None
    bound: Exact | None = None
    objective: Exact | list[Exact] | None = None
    criteria: dict[str, Exact] | None = None
    schedule: list[Row] | None = None
    rejected: list[str] | None = None  # only where the problem allows rejection
    front: list[Point] | None = None
    picked: int | None = None  # the number, from 1, of the point that a rule chose from the front
    # Of a front that is not whole: every schedule is at or above one of these vectors, and each of them has a point
    # that is worse by at most the gap, as a share of each criterion's range.
    lower_bounds: list[list[Exact]] | None = None
    gap: float | None = None
    message: str | None = None
    warnings: list[str] = []

    @property
    def count(self) -> int | None:
        return None if self.front is None else len(self.front)


def ideal(points: Sequence[Point]) -> list[Number]:
    """The best value of each criterion on the front."""
    return [min(values) for values in _columns(points)]


def nadir(points: Sequence[Point]) -> list[Number]:
    """The worst value of each criterion on the front."""
    return [max(values) for values in _columns(points)]


def pick(points: Sequence[Point], rule: str) -> int:
    """The index of the point with the largest product (nash), least (kalai-smorodinsky) or sum (knee) of gains.

    Ties go to the point whose least gains are largest, and then to the first. The rule `ratio` takes the point whose
    largest `ratios` are least.
    """
    if rule == "ratio":
        best = ideal(points)
        return min(range(len(points)), key=lambda index: sorted(ratios(points[index], best) or (), reverse=True))
    if rule not in _SCORES:
        raise InputError(
            f"'{rule}' is not a rule; the rules are {listing(PICK_RULES)}.{did_you_mean(rule, PICK_RULES)}"
        )
    ranges = [(Fraction(best), Fraction(worst)) for best, worst in zip(ideal(points), nadir(points))]

    def merit(index: int) -> tuple[Number, list[Fraction]]:
        gains = [
            (worst - Fraction(value)) / (worst - best) if best < worst else Fraction(1)
            for value, (best, worst) in zip(points[index].objective, ranges)
        ]
        return _SCORES[rule](gains), sorted(gains)

    return max(range(len(points)), key=merit)


def ratios(point: Point, best: Sequence[Number]) -> list[Number] | None:
    """Of each criterion to its own optimum (Agnetis et al., 2014, 3.10.2); None unless those are above 0."""
    return list(map(divide, point.objective, best)) if min(best) > 0 else None


def price_of_fairness(point: Point, points: Sequence[Point]) -> tuple[Number, Number | None]:
    """By how much the point's total is above the least total, and by what share of that, if it is above 0."""
    least = min(exact_sum(own.objective) for own in points)
    excess = exact_sum([*point.objective, -least])
    return excess, divide(excess, least) if least > 0 else None


def supported(points: Sequence[Point]) -> list[bool] | None:
    """For each point, whether it minimises a combination with positive weights; None if that is too much work."""
    vectors = list(zip(*map(_whole, _columns(points))))
    if vectors and len(vectors[0]) == 2:
        return _on_lower_hull(vectors)
    if len(vectors) > MAX_POINTS_FOR_PROGRAMS:
        return None
    candidates = set(vectors)
    for vector in vectors:
        if _mixture_dominates(sorted(candidates), vector):
            candidates.discard(vector)
    return [vector in candidates for vector in vectors]


def _columns(points: Sequence[Point]) -> list[tuple[Number, ...]]:
    return list(zip(*(point.objective for point in points)))


def _whole(values: Sequence[Number]) -> list[int]:
    """The values in a unit that makes them all whole."""
    ratios = [value.as_integer_ratio() for value in values]
    unit = lcm(*(bottom for _, bottom in ratios))
    return [top * (unit // bottom) for top, bottom in ratios]


def _on_lower_hull(vectors: list[tuple[int, ...]]) -> list[bool]:
    """Andrew's monotone chain, which here keeps the points that lie on an edge."""
    hull: list[tuple[int, ...]] = []
    for x, y in sorted(vectors):
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (x1 - x0) * (y - y0) >= (y1 - y0) * (x - x0):
                break
            hull.pop()
        hull.append((x, y))
    kept = set(hull)
    return [vector in kept for vector in vectors]


def _mixture_dominates(vectors: list[tuple[int, ...]], target: tuple[int, ...]) -> bool:
    """Whether some convex combination of the vectors dominates the target.

    With D the vectors less the target, that is whether max -sum(D m), over D m <= 0 and m >= 0, is unbounded. This is
    the simplex method with Bland's rule, in integers: every right-hand side is 0, and Bareiss's division is exact.
    """
    size, dimensions = len(vectors), range(len(target))
    rows = [[int(i == k) for k in dimensions] + [vector[i] - target[i] for vector in vectors] for i in dimensions]
    profits = [0] * len(target) + [sum(target) - sum(vector) for vector in vectors]
    basis, divisor = list(dimensions), 1
    while (entering := next((j for j in range(len(target) + size) if profits[j] > 0), None)) is not None:
        blocking = [i for i in dimensions if rows[i][entering] > 0]
        if not blocking:
            return True
        leaving = min(blocking, key=basis.__getitem__)
        pivot_row, pivot = rows[leaving], rows[leaving][entering]
        for row in (profits, *rows):
            if row is not pivot_row:
                factor = row[entering]
                row[:] = [(own * pivot - factor * other) // divisor for own, other in zip(row, pivot_row)]
        basis[leaving], divisor = entering, pivot
    return False
