"""Exhaustive search for the plant model. It reads the instance as the checker does, not the task or the timing rule.

Operations are placed in the order of their starts, in every order and on every machine. Each starts as early as it
can, unless waiting may pay: under earliness or no-wait it tries every start on the grid of the data. A partial schedule
is dropped only if another with the same work done is no worse in every time and value, or if a complete one beats it.
"""

import math
from fractions import Fraction
from functools import cache
from heapq import heappop, heappush
from itertools import combinations, count, permutations
from operator import le
from typing import NamedTuple

from sched_cli.checker.facts import Facts
from sched_cli.model.binding.goal import stated_value
from sched_cli.model.calendar import Calendar
from sched_cli.model.cost import Cost
from sched_cli.model.features.eligibility import labels_in
from sched_cli.model.features.resources import amounts_in
from sched_cli.model.machine_labels import machine_numbers
from sched_cli.model.numbers import INFINITY, at_most, simplify
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Row

_TOKENS = {"s_jk", "nr-a", "r-a", "prmu", "no-wait", "block", "l_jk", "res", "rej"}


def has_earliness(problem):
    return any(criterion.quantity == "E" for criterion in problem.criteria)


def is_plant(problem):
    """Whether the problem needs this search."""
    return bool(problem.tokens & _TOKENS) or problem.environment in ("FF", "FJ") or has_earliness(problem)


def is_on_grid(problem):
    """Whether the search finds the true optimum. Otherwise it finds a schedule, which a solver may beat.

    For fixed orders the constraints bound differences of times, and so have their corners on the grid. Beside
    earliness, a bound on a sum of times, a weighted maximum, a front or a formula can cut between those corners.
    """
    if "r-a" in problem.tokens and ("no-wait" in problem.tokens or has_earliness(problem)):
        return False
    if not has_earliness(problem):
        return True
    sums = [criterion for criterion, _ in problem.bounds if criterion.is_sum]
    maxima = [criterion for criterion in problem.criteria if not criterion.is_sum]
    return (
        not (problem.time_formulas or problem.goal is Goal.FRONT)
        and all(criterion.quantity in ("U", "TST", "RC") for criterion in sums)
        and not any(criterion.weighted or criterion.quantity in ("f", "Y") for criterion in maxima)
    )


def best_schedules(task, finer=1):
    """Pairs of objectives and rows: one, one for each point of a front, or none. `finer` divides the grid."""
    assert task.goal is task.problem.goal and not any(limit.strict for limit in task.limits), "put it in the string"
    return _Search(Facts(task), finer).run()


class _Criteria:
    """A schedule's values are a tuple of columns: the objectives, then the sums that are bounded."""

    def __init__(self, facts):
        self.facts, self.goal = facts, facts.problem.goal
        terms, bounds = (
            [(criterion, stated_value(formula, facts.instance.parameters)) for criterion, formula in pairs]
            for pairs in (facts.problem.terms, facts.problem.bounds)
        )
        self.columns = [[term] for term in terms]
        if self.goal is Goal.MINIMUM:
            sums = [term for term in terms if term[0].is_sum]
            self.columns = [sums] * bool(sums) + [[term] for term in terms if term not in sums]
        self.objectives = len(self.columns)
        self.columns += [[(criterion, 1)] for criterion, _ in bounds if criterion.is_sum]
        self.is_sum = [column[0][0].is_sum for column in self.columns]
        self.sum_bounds = [value for criterion, value in bounds if criterion.is_sum]
        self.max_bounds = [(criterion, value) for criterion, value in bounds if not criterion.is_sum]
        self.delivery = facts.numbers("q", facts.jobs) if "q_j" in facts.problem.tokens else [0] * len(facts.ids)
        self.deadlines = [
            time if applies else None for time, applies in zip(facts.column("deadline"), facts.under("deadline_j"))
        ]
        self.of_end, self.of_setup = cache(self._of_end), cache(self._of_setup)

    def at_first(self, rejected):
        """None if a bound on a maximum fails already, since a maximum over no job is 0."""
        kept = [job for job in self.facts.jobs if job not in rejected]
        if any(value < 0 and not self._own(criterion, kept) for criterion, value in self.max_bounds):
            return None
        values = []
        for column, is_sum in zip(self.columns, self.is_sum):
            prices = [(k, self._own(criterion, rejected)) for criterion, k in column if criterion.quantity == "RC"]
            price = sum(k * sum(self.facts.numbers("e", jobs)) for k, jobs in prices)
            values.append(price if is_sum or not self._own(column[0][0], kept) else -INFINITY)
        return tuple(values)

    def added(self, values, costs):
        if values is None or costs is None:
            return None
        return tuple([a + b if is_sum else max(a, b) for a, b, is_sum in zip(values, costs, self.is_sum)])

    def objective(self, values):
        """None if the values break a bound."""
        if values is None or not all(map(at_most, values[self.objectives :], self.sum_bounds)):
            return None
        return [sum(values[: self.objectives])] if self.goal is Goal.MINIMUM else list(values[: self.objectives])

    def early_until(self, job):
        early = (each for each in self.facts.problem.criteria if each.quantity == "E" and self._own(each, [job]))
        return max((self._datum("d", job, criterion) - self.delivery[job] for criterion in early), default=0)

    def dates(self):
        """The numbers, other than lengths, at which a best schedule may end a job."""
        dates = [*self.delivery, *filter(None, self.deadlines), *(value for _, value in self.max_bounds)]
        for criterion in self.facts.problem.criteria:
            for job in self._own(criterion, self.facts.jobs):
                dates += [self._datum(key, job, criterion) or 0 for key in ("d", "r")]
                dates += [time for time, _ in self._datum("f", job, criterion) or ()]
        return dates

    def _of_end(self, job, end, or_later=False):
        """What the job adds to each column; None if it may not end then. `or_later` leaves earliness out."""
        if self.deadlines[job] is not None and not at_most(end, self.deadlines[job]):
            return None
        for criterion, value in self.max_bounds:
            if self._own(criterion, [job]) and not at_most(self._cost(criterion, job, end, or_later), value):
                return None
        costs = [
            [k * self._cost(criterion, job, end, or_later) for criterion, k in column if self._own(criterion, [job])]
            for column in self.columns
        ]
        return tuple(sum(own) if own or is_sum else -INFINITY for own, is_sum in zip(costs, self.is_sum))

    def _of_setup(self, job, setup):
        return tuple(
            sum(k * setup for each, k in column if each.quantity == "TST" and self._own(each, [job]))
            if is_sum
            else -INFINITY
            for column, is_sum in zip(self.columns, self.is_sum)
        )

    def _cost(self, criterion, job, end, or_later):
        quantity, end = criterion.quantity, end + self.delivery[job]
        if quantity in ("TST", "RC") or (quantity == "E" and or_later):
            return 0
        if quantity == "f":
            return Cost.through(self._datum("f", job, criterion)).at(end)
        origin = 0 if quantity == "C" else self._datum("r" if quantity == "F" else "d", job, criterion) or 0
        cost, is_late = end - origin, not at_most(end, origin)
        if quantity in ("T", "Y"):
            cost = min(cost, self.facts.p[job] if quantity == "Y" else cost) if is_late else 0
        cost = int(is_late) if quantity == "U" else max(0, -cost) if quantity == "E" else cost
        return (
            cost * self.facts.numbers(criterion.weight_key, [job], criterion.agent)[0] if criterion.weighted else cost
        )

    def _datum(self, key, job, criterion):
        return self.facts.instance.jobs[job].value(key, criterion.agent)

    def _own(self, criterion, jobs):
        return [job for job in jobs if criterion.agent is None or criterion.agent in self.facts.agents[job]]


class _Partial(NamedTuple):
    order: tuple  # of all jobs, under prmu
    left: tuple  # by job: its operations that are not placed
    pasts: tuple  # by machine: its last job, the number of its jobs and their work, where these matter
    blocked: tuple  # by machine: the job that holds it
    now: object  # the last start
    free: tuple  # by machine
    ends: tuple  # by job: when its last operation ended
    values: tuple
    rows: tuple


class _Search:
    def __init__(self, facts, finer):
        self.facts, self.criteria, self.tokens = facts, _Criteria(facts), facts.problem.tokens
        problem, jobs, machines = facts.problem, facts.jobs, range(facts.machines)
        assert not problem.group_technology, "the search for plants does not cover GT"
        self.operations = facts.operations if problem.is_shop else [[self._choices(job)] for job in jobs]
        self.calendars = facts.calendars or [Calendar()] * facts.machines
        self.arcs = [
            (facts.index[before], facts.index[after], lag[0] if lag and "l_jk" in self.tokens else 0)
            for before, after, *lag in (facts.instance.precedence if problem.precedence else ())
        ]
        self.capacities = amounts_in(facts.setting("resources")) if "res" in self.tokens else {}
        self.needs = [amounts_in(own or {}) if self.capacities else {} for own in facts.given("needs")]
        self.setup = {
            (machine, before, job): facts.changeover(machine, before, job) if "s_jk" in self.tokens else 0
            for machine in machines
            for before in (None, *jobs)
            for job in jobs
        }
        self.longest_setup = max([*self.setup.values(), *(facts.setups if problem.batching else ())])
        self.longest_lag = max([0, *(lag for *_, lag in self.arcs)])
        self.early_until = [self.criteria.early_until(job) for job in jobs]
        breaks = [time for own in self.calendars for pair in (*own.breaks, *own.recurring) for time in pair]
        self.last_date = max([*facts.release, *breaks, *self.early_until])
        lengths = [time for own in self.operations for choices in own for time in choices.values()]
        data = [*lengths, *self.setup.values(), *facts.release, *breaks, *(lag for *_, lag in self.arcs)]
        data += [facts.instance.start, *(facts.setups if problem.batching else ())]
        data += self.criteria.dates() if has_earliness(problem) else []
        self.ticks = finer * math.lcm(*(Fraction(number).denominator for number in data))
        # Machines of one kind can trade all their work.
        traits = [
            (
                self.calendars[machine],
                facts.speeds and facts.speeds[machine],
                [choices.get(machine) for own in self.operations for choices in own],
                [time for key, time in self.setup.items() if key[0] == machine],
            )
            for machine in machines
        ]
        self.kind = [traits.index(own) for own in traits]

    def _choices(self, job):
        """Outside shops. Under a formula the lengths are 0, which is only a lower bound."""
        facts, allowed = self.facts, range(self.facts.machines)
        if "M_j" in self.tokens and (given := facts.given("machines"))[job] is not None:
            labels = [label for own in given if own is not None for label in labels_in(own)]
            numbers = machine_numbers(labels, facts.instance.machine_names)
            allowed = sorted({numbers[label] - 1 for label in labels_in(given[job])})
        return {
            machine: 0 if facts.problem.time_formulas else facts.length(job, machine, 0, 1, 0, 0)
            for machine in allowed
            if not isinstance(facts.p[job], tuple) or facts.p[job][machine] is not None
        }

    def run(self):
        """Best first, by the least objectives that a partial schedule can still reach."""
        found, queue, kept, turn = [], [], {}, count()

        def offer(partial):
            pending = self._pending(partial)
            rivals = kept.setdefault((*partial[:4], pending), [])
            label = (*partial.values, partial.now, *partial.free, *partial.ends)
            if any(all(map(le, other, label)) for other in rivals) or (hope := self._hope(partial)) is None:
                return
            rivals[:] = [other for other in rivals if not all(map(le, label, other))] + [label]
            heappush(queue, (hope, -len(partial.rows), next(turn), partial, label, rivals))

        for partial in self._beginnings():
            offer(partial)
        while queue:
            hope, _, _, partial, label, rivals = heappop(queue)
            if label not in rivals or any(all(map(at_most, values, hope)) for values, _ in found):
                continue
            if not any(partial.left):
                found.append((hope, self._rows(partial)))
                if self.criteria.goal is Goal.FRONT or float in map(type, hope[:-1]):
                    continue
                break
            for following in self._successors(partial):
                offer(following)
        return found

    def _beginnings(self):
        """One for each set of rejected jobs and, under prmu, each order of the others."""
        facts, start = self.facts, self.facts.instance.start
        optional = [job for job, may in enumerate(facts.under("rej")) if may]
        for rejected in (own for size in range(len(optional) + 1) for own in combinations(optional, size)):
            values = self.criteria.at_first(rejected)
            if values is None or any(before in rejected and after not in rejected for before, after, _ in self.arcs):
                continue
            left = tuple(() if job in rejected else tuple(range(len(own))) for job, own in enumerate(self.operations))
            machines = ((None, 0, 0),) * facts.machines, (None,) * facts.machines
            for order in permutations(job for job in facts.jobs if left[job]) if "prmu" in self.tokens else [()]:
                yield _Partial(order, left, *machines, start, (start,) * facts.machines, (0,) * len(left), values, ())

    def _pending(self, partial):
        """Under no-wait, the jobs that have begun, each with the time at which it must go on."""
        if "no-wait" not in self.tokens:
            return ()
        jobs = zip(self.facts.jobs, partial.left, self.operations)
        return tuple((job, partial.ends[job]) for job, left, own in jobs if 0 < len(left) < len(own))

    def _hope(self, partial):
        values = partial.values
        for job, left in enumerate(partial.left):
            if left:
                work = sum(min(self.operations[job][step].values()) for step in left)
                end = max(partial.now, partial.ends[job], self.facts.release[job]) + work
                values = self.criteria.added(values, self.criteria.of_end(job, end, True))
        return self.criteria.objective(values)

    def _successors(self, partial):
        for batch, step in self._batches(partial):
            tried = set()
            for machine in self.operations[batch[0]][step]:
                state = self.kind[machine], partial.pasts[machine], partial.free[machine]
                if state not in tried and self._may_use(partial, batch, step, machine):
                    tried.add(state)
                    yield from self._placements(partial, batch, step, machine)

    def _batches(self, partial):
        """What may come next, with the place of the operation in its job. Without batching, a batch is one job."""
        facts, batching = self.facts, self.facts.problem.batching
        waiting = [job for job in facts.jobs if partial.left[job]]
        batches = [(job,) for job in waiting]
        if batching:
            capacity = (batching.capacity or facts.instance.capacity) if batching.bounded else INFINITY
            sizes = facts.column("size") if batching.sizes else [1] * len(facts.ids)
            is_ordered = batching.serial and (batching.item_availability or facts.problem.time_formulas)
            batches = [
                batch
                for size in range(1, len(waiting) + 1)
                for batch in (permutations if is_ordered else combinations)(waiting, size)
                if len({facts.batch_kinds[job] for job in batch}) == 1 and sum(sizes[job] for job in batch) <= capacity
            ]
        for batch in batches:
            if all(
                not partial.left[before]
                or (batching and batching.item_availability and before in batch[: batch.index(after)])
                for before, after, _ in self.arcs
                if after in batch
            ):
                left = partial.left[batch[0]]
                yield from ((batch, step) for step in (left if facts.problem.environment == "O" else left[:1]))

    def _may_use(self, partial, batch, step, machine):
        ahead = partial.order[: partial.order.index(batch[0])] if partial.order else ()
        return (
            partial.blocked[machine] is None
            and all(machine in self.operations[job][step] for job in batch)
            and not any(machine in self.operations[job][own] for job in ahead for own in partial.left[job])
        )

    def _placements(self, partial, batch, step, machine):
        facts, job, calendar = self.facts, batch[0], self.calendars[machine]
        changeover = self.setup[machine, partial.pasts[machine][0], job]
        setup = max(facts.setups[own] for own in batch) if facts.problem.batching else changeover
        start = max(
            partial.now,
            partial.ends[job],
            calendar.after_work(partial.free[machine], setup),
            *(facts.release[own] for own in batch),
            *(partial.ends[before] + lag for before, after, lag in self.arcs if after in batch),
        )
        # After `quiet` nothing is in the way, and all that follows a later start could move forward with it.
        quiet = max(self.last_date, *partial.free, *partial.ends) + self.longest_lag
        latest = max(own.after_work(quiet, self.longest_setup) + own.period for own in self.calendars)
        latest = min([latest + 1, *(time for _, time in self._pending(partial))])
        is_last = len(partial.left[job]) == 1
        may_wait = "no-wait" in self.tokens and not is_last
        while start <= latest:
            spans = self._spans(partial, batch, step, machine, start)
            is_early = is_last and any(end < self.early_until[own] for own, _, end in spans)
            if self._is_clear(calendar, start, spans[-1][2]) and self._has_resources(partial, *spans[0]):
                if following := self._after(partial, spans, step, machine, changeover):
                    yield following
                if not (may_wait or is_early):
                    return
            if may_wait or is_early:
                start = simplify(Fraction(math.floor(start * self.ticks) + 1, self.ticks))
            else:
                events = [*partial.ends, *(calendar.next_break(start) or ())]
                start = min((time for time in events if time > start), default=INFINITY)

    def _spans(self, partial, batch, step, machine, start):
        """Each job with its start and end."""
        facts, (_, done, work) = self.facts, partial.pasts[machine]

        def length(job, time):
            if not facts.problem.time_formulas:
                return self.operations[job][step][machine]
            return facts.length(job, machine, time, done + 1, work, 0)

        if "r-a" in self.tokens:
            return [(batch[0], start, self.calendars[machine].after_work(start, length(batch[0], start)))]
        if facts.problem.batching and not facts.problem.batching.serial:
            return [(job, start, start + max(length(own, start) for own in batch)) for job in batch]
        return [(job, start, start := start + length(job, start)) for job in batch]

    def _is_clear(self, calendar, start, end):
        pause = calendar.next_break(start)
        return not pause or at_most(end, pause[0]) or ("r-a" in self.tokens and start < pause[0])

    def _has_resources(self, partial, job, start, end):
        """No operation placed so far starts later, so it is enough to look at the start."""
        running = [job, *(other for other, until in enumerate(partial.ends) if until > start)]
        return start == end or all(
            sum(self.needs[other].get(name, 0) for other in running) <= self.capacities[name]
            for name in self.needs[job]
        )

    def _after(self, partial, spans, step, machine, changeover):
        """None if a deadline or a bound is broken."""
        problem, (first, start, _), (*_, finish) = self.facts.problem, spans[0], spans[-1]
        left, pasts, blocked, free, ends = map(list, (*partial[1:4], partial.free, partial.ends))
        values = self.criteria.added(partial.values, self.criteria.of_setup(first, changeover))
        for job, _, end in spans:
            left[job] = tuple(own for own in left[job] if own != step)
            ends[job] = end if problem.batching and problem.batching.item_availability else finish
            if not left[job]:
                values = self.criteria.added(values, self.criteria.of_end(job, ends[job]))
        if values is None:
            return None
        if first in blocked:
            held = blocked.index(first)
            blocked[held], free[held] = None, start
        blocked[machine], free[machine] = first if "block" in self.tokens and left[first] else None, finish
        _, done, work = pasts[machine]
        if problem.time_formulas and not problem.batching:
            done, work = done + 1, work + (self.facts.p[first] or 0)
        pasts[machine] = first if "s_jk" in self.tokens else None, done, work
        # Times that can no longer matter are made alike, so that more partial schedules can be compared.
        free = free if self.longest_setup else [max(time, start) for time in free]
        awaited = {before for before, after, _ in self.arcs if left[after]}
        ends = [
            max(end, start - self.longest_lag) if left[job] or job in awaited or self.needs[job] else 0
            for job, end in enumerate(ends)
        ]
        rows = (*partial.rows, (machine, spans))
        return _Partial(
            partial.order, *map(tuple, (left, pasts, blocked)), start, *map(tuple, (free, ends)), values, rows
        )

    def _rows(self, partial):
        return [
            Row(self.facts.ids[job], machine + 1, *stretch, number if self.facts.problem.batching else None)
            for number, (machine, spans) in enumerate(partial.rows, 1)
            for job, *span in spans
            for stretch in (self.calendars[machine].stretches(*span) if "r-a" in self.tokens else [span])
        ]
