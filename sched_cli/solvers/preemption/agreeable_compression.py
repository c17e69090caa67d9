"""Total completion time plus compression cost, where shorter jobs are no dearer and any job may shrink to nothing."""

from bisect import bisect_left
from itertools import accumulate, pairwise

from sched_cli.model.cost import NO_DEADLINE
from sched_cli.model.numbers import Number, simplify
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, optimal
from sched_cli.solvers.preemption.conditions import NEEDS_COMPRESSION, misfit_for_sum_around_deadlines
from sched_cli.solvers.preemption.earliest_deadline import by_deadlines, verdict_on
from sched_cli.solvers.preemption.timetables import in_order_of_completion
from sched_cli.solvers.support.conditions.criteria import weights_of


class AgreeableCompression(Solver):
    """Jobs with deadlines run as late as they can. The paying jobs, whose ends count, fill the gaps, shortest first.

    Whatever the total compression, taking it from the front is cheapest and ends every job soonest. The cost is linear
    in that total until a job is used up, or ends just where a job with a deadline starts.
    """

    name = "agreeable-compression"
    method = Method.POLYNOMIAL
    running_time = "O(n_A^2 n_B log n_B)"
    source = "Wan, Vakati, Leung and Pinedo (2010)"
    conditions = "One machine; sum C + sum cx with agreeable p and c and no p_min, and deadlines for other, fixed jobs."
    handles = frozenset({Feature.COMPRESSION, Feature.DEADLINES})

    def misfit(self, task: Task) -> str | None:
        if Feature.COMPRESSION not in task.features:
            return NEEDS_COMPRESSION
        if objection := misfit_for_sum_around_deadlines(task):
            return objection
        paying = weights_of(task.merged_objectives[0]) or {}
        if any(task.most_compression[job] != (task.times.base[job] if job in paying else 0) for job in task.jobs):
            return "the jobs whose completion counts must have no p_min, and the others a fixed time"
        if any(first[1] > second[1] for first, second in pairwise(_paying_jobs(task))):
            return "a shorter job must be no dearer to compress"
        return None

    def work(self, task: Task) -> float:
        paying = len(task.merged_objectives[0].costs)
        return 50 * paying**2 * (len(task.ids) - paying + 1)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        if not (outcome := verdict_on(task, by_deadlines(task))).schedules:
            return outcome
        lengths, prices, paying = zip(*_paying_jobs(task))
        weight = task.merged_objectives[0].costs[paying[0]].lines[0].slope
        others = sorted(set(task.jobs) - set(paying), key=task.deadlines.__getitem__)
        dated = [job for job in others if task.deadlines[job] != NO_DEADLINE]
        room = _room_before(task, dated)
        delay = [0, *accumulate(task.times.base[job] for job in dated)]
        ends = list(accumulate(lengths))
        spent = [0, *accumulate(length * price for length, price in zip(lengths, prices))]

        def cost(total: Number) -> Number:
            """The objective, less a constant, with so much compression in all."""
            budget.check()
            last = bisect_left(ends, total)
            times = sum(end - total + delay[bisect_left(room, end - total)] for end in ends[last:])
            return weight * times + spent[last + 1] - (ends[last] - total) * prices[last]  # type: ignore[no-any-return]

        best = min({0, *ends, *(end - gap for end in ends for gap in room if end > gap)}, key=cost)
        compression: list[Number] = [0] * len(task.ids)
        # Each job takes its place by how much work of the paying jobs is done when it ends.
        places = [(gap, True, job) for gap, job in zip(room, dated)]
        for job, length, end in zip(paying, lengths, ends):
            compression[job] = simplify(max(0, min(length, best - end + length)))
            places.append((max(0, end - best), False, job))
        order = [job for *_, job in sorted(places, key=lambda place: place[:2])] + others[len(dated) :]
        return optimal(in_order_of_completion(task, order, compression))


def _paying_jobs(task: Task) -> list[tuple[Number, Number, int]]:
    """Their lengths, prices and numbers, shortest first. A job of length 0 has nothing to pay for."""
    (measure,), lengths = task.merged_objectives, task.times.base
    prices = {job: measure.compression_prices.get(job, 0) if lengths[job] else 0 for job in weights_of(measure) or ()}
    return sorted((lengths[job], price, job) for job, price in prices.items())


def _room_before(task: Task, jobs: list[int]) -> list[Number]:
    """How much other work can go before each of the jobs, which are in order of their deadlines."""
    ends = accumulate(task.times.base[job] for job in jobs)
    slack = [simplify(task.deadlines[job].time - task.start - end) for job, end in zip(jobs, ends)]
    return list(accumulate(reversed(slack), min))[::-1]
