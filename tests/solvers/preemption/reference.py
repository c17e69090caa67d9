"""Exhaustive search for preemption and compression. It shares no code with the solvers."""

import math
from functools import cache
from itertools import product

from ortools.linear_solver import pywraplp

from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature
from tests.oracle.exhaustive import best


def by_time_slots(task):
    """The answer in the form of `optimum`, for one machine and whole, positive, fixed times: try every unit of time."""
    lengths = tuple(task.times.base)

    @cache
    def endings(time, left):
        if not any(left):
            return {(0,) * len(left)}
        begun = [job for job in task.jobs if 0 < left[job] < lengths[job] and not task.preemptive[job]]
        found = set()
        for job in begun or task.jobs:
            if left[job] and task.release[job] <= time and not any(left[a] for a, b in task.precedence if b == job):
                later = endings(time + 1, (*left[:job], left[job] - 1, *left[job + 1 :]))
                found |= later if left[job] > 1 else {(*ends[:job], time + 1, *ends[job + 1 :]) for ends in later}
        return found | endings(time + 1, left) if not begun and time < max(task.release) else found

    vectors = [
        [measure.value(ends) for measure in task.objectives]
        for ends in endings(task.start, lengths)
        if all(end <= deadline for end, deadline in zip(ends, task.hard_deadline) if deadline is not None)
        and all(limit.admits(limit.measure.value(ends)) for limit in task.limits)
    ]
    return best(task, vectors)


def by_linear_programs(task):
    """The minimum as a float, True for '-', or None: a program for every order of events and piece of every cost."""
    operations = _operations(task)
    measures = [*task.objectives, *(limit.measure for limit in task.sum_limits)]
    breaks = [sorted({time for m in measures if job in m.costs for time in m.costs[job].breaks}) for job in task.jobs]
    spans = [list(zip([-math.inf, *own], [*own, math.inf])) for own in breaks]
    dates = sorted(set(task.release) - {task.start})
    least = min(
        _minimum(task, operations, events, choice)
        for events in _orders(task, operations, dates, frozenset(), {})
        for choice in product(*spans)
    )
    return None if least == math.inf else least if task.goal is Goal.MINIMUM else True


def _operations(task):
    """Each is a job, its time on each machine that can do it, and the operations before it."""
    if Feature.SHOP in task.features:
        times = [(job, {machine: length}) for job in task.jobs for machine, length in task.routes[job]]
    else:
        times = [(job, {i: task.duration(job, i) for i in range(task.machines)}) for job in task.jobs]
    return [
        (
            job,
            own,
            {
                earlier
                for earlier, (other, _) in enumerate(times)
                if (other, job) in task.precedence or (other == job and earlier < number and not task.is_open_shop)
            },
        )
        for number, (job, own) in enumerate(times)
    ]


def _orders(task, operations, dates, done, held):
    """Lists of (who may run on which machines until the event, who must, the operation that ends, the date)."""
    if len(done) == len(operations):
        yield []
        return
    ready = [
        number
        for number, (job, _, before) in enumerate(operations)
        if number not in done and number not in held and before <= done and task.release[job] not in dates
    ]
    free = {number: [i for i in operations[number][1] if i not in held.values()] for number in ready}
    sharing = {number: free[number] for number in ready if task.preemptive[operations[number][0]]}
    steps = [(None, dates[0], dates[1:], done, held)] if dates else []
    for number in [*held, *(number for number in sharing if free[number])]:
        steps.append((number, None, dates, done | {number}, {n: i for n, i in held.items() if n != number}))
    for number in ready:
        if number not in sharing:
            steps += [(None, None, dates, done, held | {number: machine}) for machine in free[number]]
    for ending, date, *state in steps:
        yield from ([(sharing, held, ending, date), *rest] for rest in _orders(task, operations, *state))


def _minimum(task, operations, events, spans):
    lp = pywraplp.Solver.CreateSolver("GLOP")
    cuts = [lp.NumVar(0, float(most), "") for most in task.most_compression]
    ends = [lp.NumVar(float(low), float(high), "") for low, high in spans]
    now, progress = lp.NumVar(float(task.start), float(task.start), ""), [[] for _ in operations]
    for sharing, held, ending, date in events:
        length = lp.NumVar(0, math.inf, "")
        shares = {(n, i): lp.NumVar(0, math.inf, "") for n, machines in sharing.items() for i in machines}
        shares |= dict.fromkeys(held.items(), length)
        for machine in {i for _, i in shares}:
            lp.Add(sum(share for (_, i), share in shares.items() if i == machine) <= length)
        for job in {operations[n][0] for n, _ in shares}:
            lp.Add(sum(share for (n, _), share in shares.items() if operations[n][0] == job) <= length)
        for (number, machine), share in shares.items():
            progress[number].append(share * (1 / float(operations[number][1][machine])))
        now = now + length
        if date is not None:
            lp.Add(now == float(date))
        if ending is not None:
            lp.Add(now <= ends[operations[ending][0]])
    for (job, _, _), parts in zip(operations, progress):
        lp.Add(sum(parts) + cuts[job] * (1 / float(task.times.base[job])) == 1)
    for end, (deadline, _) in zip(ends, task.deadlines):
        lp.Add(end <= max(-1, min(float(deadline), 1e6)))

    def value(measure):
        terms = [cuts[job] * float(price) for job, price in measure.compression_prices.items()]
        for job, cost in measure.costs.items():
            slope, intercept = cost.lines[sum(time <= spans[job][0] for time in cost.breaks)]
            terms.append(ends[job] * float(slope) + float(intercept))
        if measure.is_sum:
            return sum(terms)
        level = lp.NumVar(-math.inf, math.inf, "")
        for term in terms:
            lp.Add(term <= level)
        return level

    for limit in task.sum_limits:
        lp.Add(value(limit.measure) <= float(limit.value))
    lp.Minimize(sum(map(value, task.objectives)))
    return lp.Objective().Value() if lp.Solve() == lp.OPTIMAL else math.inf
