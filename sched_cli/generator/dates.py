"""Draws the dates, and keeps the string's promises of equal values and agreeable orders."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

from sched_cli.generator.reference import following, reference_tally
from sched_cli.model.binding import bind
from sched_cli.model.binding.promises import time_key
from sched_cli.model.draft import Draft, draw_multiples, part_of
from sched_cli.model.numbers import Number, divide, simplify
from sched_cli.model.problem import NO_JOBS, Agreeable, EqualValues, Goal, OneDueDate


def draw_dates(draft: Draft) -> None:
    problem, recipe, rng = draft.problem, draft.recipe, draft.rng
    readers = _readers(draft)
    calendar = _Calendar(draft) if problem.releases or readers.keys() & {"d", "f"} else None

    def weights(count: int) -> list[Number]:
        return draw_multiples(rng, count, recipe.weights)

    def due_dates(count: int) -> list[Number]:
        assert calendar is not None
        earliest = 1 - recipe.tardiness - recipe.due_range / 2
        return [calendar.at(earliest + rng.random() * recipe.due_range) for _ in range(count)]

    def cost_functions(count: int) -> list[list[list[Number]]]:
        return [_cost_function(draft, *values) for values in zip(due_dates(count), due_dates(count), weights(count))]

    if calendar and problem.releases:
        jobs = draft.jobs_in(problem.releases)
        draft.put("r", jobs, [calendar.at(rng.random() * recipe.release_range) for _ in jobs])
    draws: dict[str, Callable[[int], list[Any]]] = {"d": due_dates, "w": weights, "f": cost_functions, "c": weights}
    draws |= {criterion.weight_key: weights for criterion in problem.criteria}
    for key, draw in draws.items():
        if key in readers:
            _by_agent(draft, key, readers[key], draw)
    if "r" in readers:  # a promise reads it of every job
        draft.columns["r"] = dict.fromkeys(draft.jobs, draft.start) | draft.columns["r"]


def _readers(draft: Draft) -> dict[str, list[str | None]]:
    """For each key, the agents that need a value of their own; None stands for one value for every job."""
    readers: dict[str, list[str | None]] = {}
    for criterion in draft.problem.criteria:
        for key in criterion.job_keys:
            readers.setdefault(key, []).append(criterion.agent)
    for promise in draft.problem.promises:
        if isinstance(promise, Agreeable):
            readers |= {key: [None] for key in promise.keys}
        elif isinstance(promise, EqualValues):
            readers[promise.key] = [None]
    return readers


def _by_agent(draft: Draft, key: str, agents: list[str | None], draw: Callable[[int], list[Any]]) -> None:
    has_one_date = any(isinstance(promise, OneDueDate) for promise in draft.problem.promises)
    jobs = draft.jobs_in(frozenset(agents))
    draft.put(key, jobs, draw(len(jobs)))
    if None in agents or key == "c" or (key == "d" and has_one_date):
        return
    for job in jobs:
        if len(owners := draft.owners[job]) > 1 and len(sharing := [name for name in owners if name in agents]) > 1:
            draft.columns[key][job] = dict(zip(sharing, draw(len(sharing))))


def _cost_function(draft: Draft, one: Number, other: Number, weight: Number) -> list[list[Number]]:
    """Nothing until a due date, then a slope, and from a later date perhaps a jump and another slope."""
    rng, step = draft.rng, draft.recipe.step
    due, bend = min(one, other), max(one, other) + step
    cost = simplify(weight * (bend - due))
    points = [[due, 0], [bend, cost]]
    if rng.random() < 0.5:
        cost += draft.recipe.draw_times(rng, 1)[0]
        points += [[bend, cost], [bend + step, cost + step * draw_multiples(rng, 1, draft.recipe.weights)[0]]]
    return points


class _Calendar:
    """Turns a share of the makespan into a time. Where times grow, it is a share of the jobs that are done."""

    def __init__(self, draft: Draft) -> None:
        self._recipe, problem = draft.recipe, draft.problem
        is_varying = bool(problem.time_formulas) and not problem.is_controllable
        has_sequence = problem.tokens & {"s_jk", "nr-a", "r-a", "l_jk", "res"} or problem.environment in ("FF", "FJ")
        if not (
            is_varying or has_sequence or problem.batching or problem.group_technology or len(problem.time_formulas) > 1
        ):
            self._marks = [draft.start, draft.start + _least_makespan(draft)]
            return
        bare = replace(problem, goal=Goal.FEASIBILITY, terms=(), bounds=(), joint_bounds=(), promises=())
        bare = bare.with_scope("r_j", NO_JOBS).with_scope("deadline_j", NO_JOBS)
        favoured = [] if problem.batching else [following(draft.jobs)]
        ends = sorted(reference_tally(bind(bare, draft.instance()), favoured).completion)
        self._marks = [draft.start, *(ends if is_varying else ends[-1:])]

    def at(self, share: float) -> Number:
        place = max(0, share) * (len(self._marks) - 1)
        index = min(int(place), len(self._marks) - 2)
        earlier, later = map(self._recipe.rounded_up, self._marks[index : index + 2])
        step = self._recipe.step
        return simplify(earlier + step * round(part_of(divide(later - earlier, step), place - index)))


def _least_makespan(draft: Draft) -> Number:
    problem, lengths = draft.problem, draft.columns["p"]
    if problem.is_shop:
        loads: dict[int, Number] = {}
        for job, times in lengths.items():
            for machine, time in zip(draft.columns.get("route", {}).get(job, range(len(times))), times):
                loads[machine] = loads.get(machine, 0) + time
        return max([*loads.values(), *[sum(times) for times in lengths.values()]])
    if problem.environment == "R":
        return divide(sum(map(min, lengths.values())), len(lengths[0]))
    return divide(sum(lengths.values()), sum(draft.head.get("speeds", ())) or draft.machines)


class Agreement:
    """Lines of jobs, along which each key that a promise names rises, falls or, if it must do both, stays."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._promises = [promise for promise in draft.problem.promises if isinstance(promise, Agreeable)]
        self._time_key = time_key(draft.problem)
        self._directions = self._find_directions()
        self._lines = self._find_lines() if self._promises else []

    def impose(self) -> None:
        """Deal each key's values out again. Processing times stay, since the lines follow them."""
        draft = self._draft
        for key, direction in self._directions.items():
            for line in self._lines if key in draft.columns and (key != self._time_key or not direction) else ():
                values = sorted((draft.columns[key][job] for job in line), reverse=direction < 0)
                draft.put(key, line, values if direction else values[-1:] * len(line))
        for promise in draft.problem.promises:
            if isinstance(promise, EqualValues) and (key := promise.key) != "p":
                common = draft.parameters.get(key, draft.columns[key][0]) if promise.value is None else promise.value
                jobs = draft.jobs if key in self._directions else draft.jobs_of(promise.agent)
                draft.put(key, jobs, [common] * len(jobs))

    def restore_due_dates(self) -> None:
        """After some dates have been put off, put off as many others as the promises need."""
        for promise in self._draft.problem.promises:
            if isinstance(promise, EqualValues) and promise.key == "d":
                jobs, dates = self._draft.jobs_of(promise.agent), self._draft.columns["d"]
                latest = self._draft.parameters.get("d", max(dates[job] for job in jobs))
                self._draft.put("d", jobs, [latest if promise.value is None else promise.value] * len(jobs))
        if (direction := self._directions.get("d")) is None:
            return
        column = self._draft.columns["d"]
        for line in self._lines:
            for jobs in [line[::direction]] if direction else [line, line[::-1]]:
                self._draft.put("d", jobs, list(accumulate((column[job] for job in jobs), max)))

    def _find_directions(self) -> dict[str, int]:
        """By key: 1 if it rises, -1 if it falls, 0 if it stays. A promise that shares a key is turned to fit it."""
        directions: dict[str, int] = {}
        waiting = [
            {self._time_key if key == "p" else key: -1 if reverse and place else 1 for place, key in enumerate(keys)}
            for keys, reverse, _ in self._promises
        ]
        while waiting:
            signs = next((signs for signs in waiting if signs.keys() & directions.keys()), waiting[0])
            waiting.remove(signs)
            turn = next((directions[key] * sign for key, sign in signs.items() if directions.get(key)), 1)
            for key, sign in signs.items():
                directions[key] = turn * sign if directions.get(key, turn * sign) == turn * sign else 0
        return directions

    def _find_lines(self) -> list[Sequence[int]]:
        draft = self._draft
        order = draft.rng.sample(draft.jobs, len(draft.jobs))
        if self._time_key in self._directions:
            missing = [job for job in draft.jobs if job not in draft.columns.get(self._time_key, ())]
            draft.put(self._time_key, missing, draft.recipe.draw_times(draft.rng, len(missing)))
            order.sort(key=draft.columns[self._time_key].__getitem__, reverse=self._directions[self._time_key] < 0)
        if all(promise.within_agents for promise in self._promises) and all(len(own) == 1 for own in draft.owners):
            return [[job for job in order if draft.owners[job] == own] for own in dict.fromkeys(draft.owners)]
        return [order]
