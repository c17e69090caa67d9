"""Exhaustive search over every schedule without needless idle time. It shares no code with the solvers.

Partial schedules that have done the same work are compared, and one is dropped only if another is no worse in every
time and every value. The plant model has a search of its own, in `plant`.
"""

from functools import lru_cache
from itertools import combinations, permutations
from operator import le

from sched_cli.model.numbers import INFINITY, at_most
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature
from tests.oracle.plant import best_schedules, is_plant


def can_search(task):
    return not task.features & {Feature.PREEMPTION, Feature.COMPRESSION}


@lru_cache(maxsize=512)
def optimum(task):
    """None if infeasible. Otherwise a number; a list for Lex; a sorted list of lists for a front; True for '-'."""
    assert can_search(task), "exhaustive search covers neither preemption nor compression"
    if is_plant(task.problem):
        return best(task, [values for values, _ in best_schedules(task)])
    search = (_Shop if task.problem.is_shop else _Machines)(task)
    count = len(task.objectives)
    return best(
        task,
        [
            list(values[:count])
            for values in search.run()
            if all(limit.admits(value) for limit, value in zip(search.sum_limits, values[count:]))
        ],
    )


def best(task, vectors):
    """What the goal makes of these vectors of objectives."""
    if not vectors:
        return None
    if task.goal is Goal.FEASIBILITY:
        return True
    if task.goal is Goal.MINIMUM:
        return min(map(sum, vectors))
    if task.goal is Goal.LEXICOGRAPHIC:
        for place in range(len(vectors[0])):
            least = min(vector[place] for vector in vectors)
            vectors = [vector for vector in vectors if at_most(vector[place], least)]
        return vectors[0]
    front = []
    for vector in sorted(vectors):
        if not any(all(map(at_most, kept, vector)) for kept in front):
            front = [kept for kept in front if not all(map(at_most, vector, kept))] + [vector]
    return front


class _Search:
    """A partial schedule is a state, which says what is done, with a tuple of times and a tuple of values."""

    def __init__(self, task):
        self.task = task
        self.sum_limits = [limit for limit in task.limits if limit.measure.is_sum]
        self.max_limits = [limit for limit in task.limits if not limit.measure.is_sum]
        self.measures = [*task.objectives, *(limit.measure for limit in self.sum_limits)]
        self.predecessors = [{before for before, after in task.precedence if after == job} for job in task.jobs]
        self.costs = {}

    def run(self):
        """The values of the complete schedules."""
        layers = [{} for _ in range(self.steps + 1)]
        layers[0][self.first_state] = [(self.first_times, tuple(0 if m.is_sum else -INFINITY for m in self.measures))]
        for done, layer in enumerate(layers[:-1]):
            for state, labels in layer.items():
                for steps, next_state, move in self.moves(state):
                    for times, values in labels:
                        next_times, completions = move(times)
                        if (next_values := self._with(values, completions)) is not None:
                            kept = layers[done + steps].setdefault(next_state, [])
                            _keep(kept, next_times if done + steps < self.steps else (), next_values)
        return [values for labels in layers[-1].values() for _, values in labels]

    def _with(self, values, completions):
        for completion in completions:
            if (costs := self.costs.get(completion, self)) is self:
                costs = self.costs[completion] = self._costs_of(*completion)
            if costs is None:
                return None
            values = list(values)
            for place, is_sum, cost in costs:
                values[place] = values[place] + cost if is_sum else max(values[place], cost)
        return values

    def _costs_of(self, job, end):
        deadline = self.task.hard_deadline[job]
        if deadline is not None and not at_most(end, deadline):
            return None
        for limit in self.max_limits:
            if job in limit.measure.costs and not limit.admits(limit.measure.costs[job].at(end)):
                return None
        return [(place, m.is_sum, m.costs[job].at(end)) for place, m in enumerate(self.measures) if job in m.costs]


def _keep(kept, times, values):
    for other_times, other_values in kept:
        if all(map(le, other_values, values)) and all(map(le, other_times, times)):
            return
    kept[:] = [other for other in kept if not (all(map(le, values, other[1])) and all(map(le, times, other[0])))]
    kept.append((times, values))


class _Machines(_Search):
    """The state is the jobs done and each machine's past. The times are the machines', then the jobs' ready times.

    Without precedence machines do not interact, so they are filled one after another and then forgotten.
    """

    def __init__(self, task):
        super().__init__(task)
        self.steps = len(task.ids)
        self.first_state = frozenset(), ((0, 0, None, frozenset()),) * task.machines
        self.first_times = (task.start,) * task.machines + (tuple(task.release) if task.precedence else ())

    def moves(self, state):
        done, pasts = state
        task = self.task
        for batch in self._batches(done):
            for machine, past in enumerate(pasts):
                if past is None or any(machine not in task.operations[job][0] for job in batch):
                    continue
                position, earlier, group, closed = past
                new_group = task.group[batch[0]] if task.group else None
                if new_group in closed:
                    continue
                closed = closed | {group} if group not in (None, new_group) else closed
                counts = (position + 1, earlier + task.times.base[batch[0]]) if task.times.formulas else (0, 0)
                before = pasts[:machine] if task.precedence else (None,) * machine
                next_state = done.union(batch), (*before, (*counts, new_group, closed), *pasts[machine + 1 :])
                move = self._move(batch, machine, position + 1, earlier, new_group != group, next_state[0])
                yield len(batch), next_state, move

    def _batches(self, done):
        task = self.task
        left = [job for job in task.jobs if job not in done]
        if task.batches is None:
            return [(job,) for job in left if self.predecessors[job] <= done]
        serial, item_availability, kind, size, capacity = task.batches
        order_matters = item_availability or (serial and task.features & {Feature.LINEAR_TIMES, Feature.GENERAL_TIMES})
        return [
            batch
            for count in range(1, len(left) + 1)
            for jobs in combinations(left, count)
            if len({kind[job] for job in jobs}) == 1 and (capacity is None or sum(size[j] for j in jobs) <= capacity)
            for batch in (permutations(jobs) if order_matters else [jobs])
            if not task.precedence
            or all(
                self.predecessors[job] <= done.union(batch[:place] if item_availability else ())
                for place, job in enumerate(batch)
            )
        ]

    def _move(self, batch, machine, position, earlier, opens_group, done):
        task, batches = self.task, self.task.batches
        release = max(task.release[job] for job in batch)
        batch_setup = max(task.setup_time(job) for job in batch) if batches else 0

        def move(times):
            time = times[machine] + (task.setup_time(batch[0], times[machine]) if opens_group else batch_setup)
            time = max(time, *(times[task.machines + job] for job in batch)) if task.precedence else max(time, release)
            if batches and not batches.serial:
                ends = [time + max(task.duration(job, machine, time) for job in batch)]
            else:
                ends = [time := time + task.duration(job, machine, time, position, earlier) for job in batch]
            if batches and not batches.item_availability:
                ends = ends[-1:] * len(batch)
            completions = list(zip(batch, ends))
            if not task.precedence:
                return (*[0] * machine, ends[-1], *times[machine + 1 :]), completions
            ready = [
                0
                if job in done
                else max([own, *(end for other, end in completions if other in self.predecessors[job])])
                for job, own in enumerate(times[task.machines :])
            ]
            return (*times[:machine], ends[-1], *times[machine + 1 : task.machines], *ready), completions

        return move


class _Shop(_Search):
    """The state is each job's operations that are left. The times are the machines', then the jobs' ready times."""

    def __init__(self, task):
        super().__init__(task)
        self.steps = sum(map(len, task.routes))
        self.first_state = tuple(map(tuple, task.routes))
        self.first_times = (task.start,) * task.machines + tuple(task.release)

    def moves(self, state):
        for job, left in enumerate(state):
            if any(state[before] for before in self.predecessors[job]):
                continue
            for place, visit in enumerate(left if self.task.is_open_shop else left[:1]):
                next_state = (*state[:job], left[:place] + left[place + 1 :], *state[job + 1 :])
                yield 1, next_state, self._move(job, visit, next_state)

    def _move(self, job, visit, state):
        first = self.task.machines
        is_last = not state[job]
        is_needed = any(other.machine == visit.machine for left in state for other in left)

        def move(times):
            times = list(times)
            end = max(times[visit.machine], times[first + job]) + visit.length
            times[visit.machine], times[first + job] = end if is_needed else 0, 0 if is_last else end
            for before, after in self.task.precedence if is_last else ():
                if before == job:
                    times[first + after] = max(times[first + after], end)
            return times, [(job, end)] * is_last

        return move
