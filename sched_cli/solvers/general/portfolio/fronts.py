"""A front at any size, as many bounded minima that share their work.

The ends come first, and then always the widest gap, so the front is evenly good whenever the time is up. The bound of
each minimum rules out a box, and the boxes leave a lower-bound set. Once every corner of that has a point, or one
within 1 + epsilon, the front is proved.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice
from operator import lt

from sched_cli.model.lower_set import HIGHEST, Corner, Level, LowerSet, within
from sched_cli.model.measure import Limit, Measure
from sched_cli.model.numbers import (
    INFINITY,
    Number,
    absolute,
    at_most,
    common_unit,
    divide,
    is_infinite,
    simplify,
    to_float,
)
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget, clock
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.general.local_search.search import Search
from sched_cli.solvers.general.portfolio.methods import (
    PortfolioParameters,
    fast_solvers,
    joined_names,
    on_small_numbers,
)
from sched_cli.solvers.general.portfolio.weighted_sums import Hull
from sched_cli.solvers.reductions.contract import stand_in
from sched_cli.solvers.reductions.rounding import Rounding, RoundingParameters, bound_of, finer
from sched_cli.solvers.reductions.sweep import Sweep
from sched_cli.solvers.support.bounds.general import GeneralBound
from sched_cli.solvers.support.grid import plant_spans
from sched_cli.solvers.support.values import best_of, front_room, is_good_enough, keeps_limits, nondominated, values_of
from sched_cli.timing.timetables import retimed

Pursue = Callable[[Task, Budget, Sequence[Schedule]], Outcome]


class FrontParameters:
    """A question is one bounded minimum."""

    questions_in_time = 24  # a question's first time slice is so large a part of the time
    longest_first_slice = 2.0  # seconds
    slices_for_an_end = 2
    finest_gap = 0.04  # of the ranges; when all gaps are below it, unproved questions are asked again for longer
    questions_that_halve = 32  # later ones ask for the next point, which closes a gap or adds to it
    share_of_weighted_sums, share_of_rounded_fronts = 0.4, 0.6  # of the time
    boxes_on_an_edge = 8
    # After so many defeats the core serves local search better. Past the first questions, no proof is one too.
    most_defeats, first_questions = 4, 6


class Explorer:
    """It can be run again with more time. It tells the local search beside it of each new schedule."""

    def __init__(self, task: Task, budget: Budget, pursue: Pursue, search: Search) -> None:
        self.task, self._pursue, self._search, self._epsilon = task, pursue, search, budget.epsilon or 0
        self._axes, self._is_discrete = range(len(task.objectives)), Sweep.accepts(task)
        self._units = [_unit_of(task, measure) for measure in task.objectives]
        self._points: list[tuple[list[Number], Schedule]] = []
        general = GeneralBound(task)
        self._ideal = [general.of(measure) for measure in task.objectives]
        # The second set takes every answer for proved, and so shows where nobody has looked yet.
        self._proved, self._probed = LowerSet.of([self._ideal]), LowerSet.of([self._ideal])
        self._covered: set[Corner] = set()  # they stay so, since a point only gives way to a better one
        self._boxes: list[tuple[Corner, str]] = []
        self._slice = min(FrontParameters.longest_first_slice, budget.remaining() / FrontParameters.questions_in_time)
        self._questions, self._names, self._is_floating = 0, "", False
        self._defeats = 0  # how many more of its answers local search has beaten than not
        self._lead, self._levels = self._best_lead(budget), RoundingParameters.first_levels  # 0 where rounding fails

    def run(self, budget: Budget) -> Outcome:
        if not self._questions:
            self._weighted_sums(budget.share(FrontParameters.share_of_weighted_sums), budget.for_subproblem())
            self._whole_on_rounded_weights(budget.share(FrontParameters.share_of_rounded_fronts))
            self._ends(budget)
        while not budget.expired() and self._open(self._proved):
            if self._defeats >= FrontParameters.most_defeats and budget.ends_at < INFINITY and not self._epsilon:
                break
            corners, lead = self._open(self._probed), self._lead
            gaps = LowerSet(corners).distances(self._vectors) if self._points and corners else [1.0] * len(corners)
            if not corners or (max(gaps) < FrontParameters.finest_gap and self._probed.corners != self._proved.corners):
                self._probed, self._slice = LowerSet(self._proved.corners), 2 * self._slice
                if self._slice > PortfolioParameters.long_seconds**2:  # no method can answer them
                    break
                continue
            corner = corners[gaps.index(max(gaps))]
            if self._epsilon and any(corner[axis].value == 0 for axis in self._axes):  # 0 has no 1 + epsilon above it
                lead = min(self._axes, key=lambda axis: (corner[axis].value != 0, corner[axis].is_above, axis != lead))
            self._ask(lead, self._tops(corner, lead), budget, self._slice)
        return self._outcome(budget)

    @property
    def _vectors(self) -> list[list[Number]]:
        return [vector for vector, _ in self._points]

    def _open(self, corners: LowerSet) -> list[Corner]:
        unsettled = LowerSet(corner for corner in corners.corners if corner not in self._covered)
        uncovered = unsettled.uncovered(self._vectors, self._epsilon)
        self._covered |= set(unsettled.corners).difference(uncovered)
        return uncovered

    def _best_lead(self, budget: Budget) -> int:
        """The criterion to minimise: one for which a fast solver fits, and rather a sum, whose limits are hard."""

        def merit(lead: int) -> tuple[bool, bool, bool]:
            objectives = self.task.objectives
            limits = [*self.task.limits, *(stand_in(own, False) for own in objectives if own is not objectives[lead])]
            question = self.task.asking(Goal.MINIMUM, [objectives[lead]], limits)
            plan = next(Dispatch(fast_solvers()).plans(question, budget), None)
            return (
                bool(self._units[lead]) and not self._is_discrete,
                not (plan and plan.is_bounded),
                not objectives[lead].is_sum,
            )

        return min(self._axes, key=merit)

    def _weighted_sums(self, share: Budget, budget: Budget) -> None:
        if len(self._axes) != 2:
            return
        hull = Hull(self.task, self.task.objectives, self.task.limits, budget)
        for count, (left, own, right) in enumerate(islice(hull.supports(), front_room(len(self.task.ids))), 1):
            self._add(own.schedule)
            self._names = joined_names([self._names, own.solver])
            if not all(own.weights):
                self._exclude(
                    tuple(Level(value) if weight else HIGHEST for value, weight in zip(own.values, own.weights)),
                    own.solver,
                )
                continue
            is_edge = own.first_at(left.values[1]) == left.values[0]
            steps = FrontParameters.boxes_on_an_edge if is_edge else 0
            marks = (
                right.values[1] + divide((left.values[1] - right.values[1]) * step, steps) for step in range(steps)
            )
            for second in own.values[1], *marks:
                self._exclude((Level(own.first_at(second)), Level(second)), own.solver)
            if share.expired() or (self._epsilon and count.bit_count() == 1 and not self._open(self._proved)):
                return

    def _whole_on_rounded_weights(self, budget: Budget) -> None:
        """Two weights of late jobs have a short front, which one table gives as soon as it gives one point."""
        task, inner, levels = self.task, budget.for_subproblem(), RoundingParameters.first_levels
        if not (self._epsilon and len(self._axes) == 2 and all(self._units)):
            return
        if task.sum_limits or not Rounding.accepts(task.asking(Goal.MINIMUM, task.objectives, task.limits)):
            return
        while not budget.expired() and self._open(self._proved):
            rounded = Rounding(task).rounded(levels, False)
            plan = next(Dispatch(fast_solvers()).plans(rounded, inner, direct_only=True), None)
            if not (plan and (outcome := plan.outcome(inner)).proved and outcome.schedules):
                return
            front = nondominated((values_of(rounded, rounded.objectives, own), own) for own in outcome.schedules)
            for _, schedule in front:
                self._add(retimed(task, schedule))
            firsts, seconds = ([Level(vector[axis]) for vector, _ in front] for axis in self._axes)
            for top in zip((*firsts, HIGHEST), (HIGHEST, *seconds)):
                self._exclude(top, outcome.solver)
            self._names, levels = joined_names([self._names, outcome.solver]), 2 * levels

    def _ends(self, budget: Budget) -> None:
        """Each criterion alone, and then the next one where that stays at its best."""
        seconds = self._slice * FrontParameters.slices_for_an_end
        for axis in self._axes if self._open(self._proved) else ():
            self._ask(axis, {}, budget, seconds)
        for axis in self._axes if self._points and self._open(self._proved) else ():
            least = min(vector[axis] for vector in self._vectors)
            self._ask((axis + 1) % len(self._axes), {axis: Level(least, True)}, budget, self._slice / 2)

    def _tops(self, corner: Corner, lead: int) -> dict[int, Level]:
        """Limits above the corner that shut out every point whose lead is as low as the corner's."""
        spans = [to_float(max(values) - min(values)) or 1.0 for values in zip(*self._vectors)]
        nearest: dict[int, Number] = {}
        for vector in self._vectors:
            if at_most(vector[lead], within(corner[lead], self._epsilon)):
                beyond = (axis for axis in self._axes if not at_most(vector[axis], within(corner[axis], self._epsilon)))
                axis = max(beyond, key=lambda axis: to_float(vector[axis] - corner[axis].value) / spans[axis])
                nearest[axis] = min(vector[axis], nearest.get(axis, INFINITY))
        tops = {}
        for axis, value in nearest.items():
            low, has_next = corner[axis].value, self._is_discrete or self._units[axis]
            if is_infinite(low) or (
                has_next and not self._epsilon and self._questions > FrontParameters.questions_that_halve
            ):
                tops[axis] = Level(value) if has_next else Level(value - 1, True)
            else:
                tops[axis] = Level(max(_between(low, value), within(corner[axis], divide(self._epsilon, 2))), True)
        return tops

    def _ask(self, lead: int, tops: dict[int, Level], budget: Budget, seconds: float) -> None:
        """Minimise the lead where the other criteria are below these levels."""
        task, objectives = self.task, self.task.objectives
        if budget.expired():
            return
        limits = [self._limit(axis, top) for axis, top in tops.items()]
        question = task.asking(Goal.MINIMUM, [objectives[lead]], [*task.limits, *limits])
        inside = [point for point in self._points if all(Level(point[0][axis]) < top for axis, top in tops.items())]
        outside = [point for point in self._points if point not in inside]
        starts = [min(inside, key=lambda point: point[0][lead])[1]] if inside else []
        starts += [max(outside, key=lambda point: point[0][lead])[1]] if outside else []
        ends_at = min(budget.ends_at, clock.now() + seconds)
        share = replace(budget.for_subproblem(), ends_at=ends_at, epsilon=divide(self._epsilon, 2) or None)
        outcome = self._solve(question, share, starts)
        self._questions, self._names = self._questions + 1, joined_names([self._names, outcome.solver])
        found = [best_of(question, outcome.schedules)] if outcome.schedules else []
        for schedule in found:
            self._add(schedule)
            is_beaten = self._search.dominates(values_of(task, objectives, schedule))
            is_beaten |= not outcome.proved and self._questions > FrontParameters.first_questions
            self._defeats = self._defeats + 1 if is_beaten else max(0, self._defeats - 1)
        values = [vector[lead] for vector in self._vectors if all(Level(vector[k]) < top for k, top in tops.items())]
        reached = min((values_of(task, [objectives[lead]], own)[0] for own in found), default=INFINITY)
        bound = reached if outcome.proved else outcome.bound

        def box(level: Number) -> Corner:
            return tuple(Level(level) if axis == lead else tops.get(axis, HIGHEST) for axis in self._axes)

        if bound is not None:
            self._is_floating |= outcome.floating
            self._exclude(box(bound), outcome.solver)
        if not (outcome.method is Method.APPROXIMATION or is_good_enough(reached, bound, share.epsilon)):
            self._probed.exclude(box(min(values, default=INFINITY)))

    def _limit(self, axis: int, top: Level) -> Limit:
        measure = self.task.objectives[axis]
        if top.is_above or self._is_discrete:
            return Limit(measure, top.value, not top.is_above)
        return Limit(measure, simplify(top.value - self._units[axis]))

    def _solve(self, question: Task, budget: Budget, starts: Sequence[Schedule]) -> Outcome:
        """By a fast solver if one is sure to end in time, and otherwise by a race."""
        plan = next(Dispatch(fast_solvers()).plans(question, budget), None)
        is_sure = (
            plan and plan.is_bounded and plan.work <= PortfolioParameters.sure_steps_per_second * budget.remaining()
        )
        if (
            plan
            and is_sure
            and (plan.method is Method.POLYNOMIAL or not (self._epsilon and Rounding.accepts(question)))
        ):
            outcome = plan.outcome(budget)
            if outcome.proved or outcome.bound is not None:
                return outcome._replace(method=None)
        return self._on_rounded_numbers(question, budget) or self._pursue(question, budget, starts)

    def _on_rounded_numbers(self, question: Task, budget: Budget) -> Outcome | None:
        """Its schedule may miss the question's limits by a little, and is a point all the same."""
        while self._epsilon and self._levels and Rounding.accepts(question):
            rounded, inner = Rounding(question).rounded(self._levels, False), replace(budget, epsilon=None)
            plan = on_small_numbers(rounded, inner)
            outcome = plan.outcome(inner) if plan and plan.is_bounded else Outcome()
            if not outcome.proved or (bound := bound_of(rounded, outcome)) is None:
                self._levels = self._levels if budget.expired() and plan and plan.is_bounded else 0
                break
            if not outcome.schedules:
                return outcome
            self._add(schedule := retimed(self.task, best := best_of(rounded, outcome.schedules)))
            pairs = zip(values_of(question, question.measures, schedule), values_of(rounded, rounded.measures, best))
            error = max(divide(real - low, max(absolute(real), absolute(low)) or 1) for real, low in pairs)
            if 2 * error < self._epsilon:
                return Outcome(bound=bound, solver=outcome.solver, method=Method.APPROXIMATION)
            self._levels = finer(self._levels, 2 * error, self._epsilon)
        return None

    def _add(self, schedule: Schedule) -> None:
        if keeps_limits(self.task, schedule):
            self._points = nondominated(
                [*self._points, (values_of(self.task, self.task.objectives, schedule), schedule)]
            )
            self._search.offer(schedule)

    def _exclude(self, top: Corner, solver: str | None) -> None:
        self._boxes.append((top, solver or "a solver"))
        self._proved.exclude(top)
        self._probed.exclude(top)

    def _outcome(self, budget: Budget) -> Outcome:
        """A solver is not believed at all if one of its boxes holds a schedule."""
        for vector in (vector for vector in self._vectors if not self._proved.admits(vector)):
            for top, solver in self._boxes:
                if all(map(lt, map(Level, vector), top)):
                    budget.distrust(solver, "a lower bound")
        if any(solver in budget.refuted for _, solver in self._boxes):
            self._proved, boxes, self._boxes = LowerSet.of([self._ideal]), self._boxes, []
            for top, solver in boxes:
                if solver not in budget.refuted:
                    self._exclude(top, solver)
        is_proved = not self._proved.uncovered(self._vectors)
        schedules, lower_set = [schedule for _, schedule in self._points], LowerSet(self._proved.corners)
        return Outcome(
            schedules, is_proved, floating=self._is_floating, solver=self._names or None, lower_set=lower_set
        )


def _between(low: Number, high: Number) -> Number:
    """From the low up to the high, near the middle, and whole if that can be."""
    return (low + high) // 2 if high - low >= 4 else divide(low + high, 2)


def _unit_of(task: Task, measure: Measure) -> Number:
    """The step between the values of a criterion that only counts things; 0 for any other."""
    lines = [line for cost in measure.costs.values() for line in cost.lines]
    if any(line.slope for line in lines) or measure.compression_prices:
        return 0
    setups = (price * common_unit(plant_spans(task)) for price in set(measure.setup_prices.values()))
    return common_unit([*(line.intercept for line in lines), *measure.rejection_prices.values(), *setups])
