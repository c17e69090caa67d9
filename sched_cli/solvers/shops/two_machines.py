"""The makespan in shops of two machines."""

from sched_cli.model.numbers import Number
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, optimal
from sched_cli.solvers.support.conditions.criteria import NEEDS_MAKESPAN, makespan_jobs
from sched_cli.timing.floor import Floor
from sched_cli.timing.timetables import jobs_other_than, shop_timetable

_SHOPS = frozenset({Feature.SHOP, Feature.SEVERAL_MACHINES})


class Johnson(Solver):
    """Jobs that are shorter on their first machine go first, by rising first time; the rest by falling second time.

    In a job shop each machine takes the first operations in that order, the lone ones, and then the second ones.
    """

    name = "johnson"
    method = Method.POLYNOMIAL
    running_time = "O(n log n)"
    source = "Johnson (1954); Jackson (1956)"
    conditions = "A makespan in a flow or job shop of two machines, each visited at most once by a job."
    handles = _SHOPS | {Feature.PERMUTATION}  # both machines take the jobs in one order

    def misfit(self, task: Task) -> str | None:
        if Feature.SHOP not in task.features or task.is_open_shop or task.machines > 2:
            return "it needs a flow or job shop of two machines"
        if any(len({machine for machine, _ in own}) < len(own) for own in task.routes):
            return "it needs jobs that visit a machine at most once"
        return NEEDS_MAKESPAN if makespan_jobs(task) is None else None

    def solve(self, task: Task, budget: Budget) -> Outcome:
        jobs, visits = makespan_jobs(task) or [], task.routes
        first = {job: visits[job][0].length for job in jobs if len(visits[job]) == 2}
        second = {job: visits[job][1].length for job in first}
        order = sorted(first, key=lambda job: (0, first[job]) if first[job] <= second[job] else (1, -second[job]))
        lone = [job for job in jobs if job not in first]
        return optimal(_schedule(task, jobs, [*((job, 0) for job in order + lone), *((job, 1) for job in order)]))


class OpenShopOfTwo(Solver):
    """One job runs against the stream: the one whose shorter operation is longest. It begins with its longer one.

    The others begin on the machine that it leaves free, first those that are no longer there than on the other. The
    makespan is then a machine's load or one job's length.
    """

    name = "open-shop-of-two"
    method = Method.POLYNOMIAL
    running_time = "O(n log n)"
    source = "Gonzalez and Sahni (1976)"
    conditions = "A makespan in an open shop of two machines."
    handles = _SHOPS

    def misfit(self, task: Task) -> str | None:
        if not task.is_open_shop or task.machines != 2:
            return "it needs an open shop of two machines"
        return NEEDS_MAKESPAN if makespan_jobs(task) is None else None

    def solve(self, task: Task, budget: Budget) -> Outcome:
        jobs = makespan_jobs(task) or []
        visits = [dict(own) for own in task.routes]
        lengths = [[own.get(0, 0), own.get(1, 0)] for own in visits]
        pivot = max(jobs, key=lambda job: min(lengths[job]))
        first, second = sorted((0, 1), key=lengths[pivot].__getitem__)
        stream = sorted(
            (job for job in jobs if job != pivot), key=lambda job: lengths[job][first] > lengths[job][second]
        )
        order = [(pivot, second), *((job, first) for job in (*stream, pivot)), *((job, second) for job in stream)]
        # Leaving out the machines that a job skips delays nothing.
        operations = [(job, list(visits[job]).index(machine)) for job, machine in order if machine in visits[job]]
        return optimal(_schedule(task, jobs, operations))


class GilmoreGomory(Solver):
    """Without waiting, the second machine idles for as long as a job's first time exceeds the second time before it.

    Matching those times in sorted order is cheapest, but may give several circles of jobs. The cheapest exchanges of
    neighbours that join them, done in the right order, give the best tour.
    """

    name = "gilmore-gomory"
    method = Method.POLYNOMIAL
    running_time = "O(n log n)"
    source = "Gilmore and Gomory (1964); Reddi and Ramamoorthy (1972)"
    conditions = "The makespan of all jobs in a no-wait flow shop of two machines, with positive times."
    handles = _SHOPS | {Feature.NO_WAIT, Feature.PERMUTATION}

    def misfit(self, task: Task) -> str | None:
        if Feature.NO_WAIT not in task.features or task.machines != 2:
            return "it needs a no-wait flow shop of two machines"
        if any(
            [machine for machine, _ in own] != [0, 1] or not all(length for _, length in own) for own in task.routes
        ):
            return "it needs every job to take some time on the first machine, and then on the second"
        return None if len(makespan_jobs(task) or ()) == len(task.ids) else NEEDS_MAKESPAN

    def solve(self, task: Task, budget: Budget) -> Outcome:
        # One more job, of no length, marks where the tour begins.
        first, second = ([*(own[step].length for own in task.routes), 0] for step in (0, 1))
        jobs = sorted(range(len(first)), key=second.__getitem__)
        following = sorted(jobs, key=first.__getitem__)
        circle = list(range(len(jobs)))

        def root(job: int) -> int:
            while circle[job] != job:
                circle[job] = circle[circle[job]]
                job = circle[job]
            return job

        def cost(place: int) -> Number:
            low, high = ((second[jobs[own]], first[following[own]]) for own in (place, place + 1))
            return max(0, min(high) - max(low))

        for job, after in zip(jobs, following):
            circle[root(job)] = root(after)
        exchanges = []
        for place in sorted(task.jobs, key=cost):
            if root(jobs[place]) != root(jobs[place + 1]):
                circle[root(jobs[place])] = root(jobs[place + 1])
                exchanges.append((0, -place) if first[following[place]] >= second[jobs[place]] else (1, place))
        for place in (abs(place) for _, place in sorted(exchanges)):
            following[place : place + 2] = following[place + 1], following[place]
        floor, successor, job = Floor(task), dict(zip(jobs, following)), len(task.ids)
        for _ in task.jobs:
            floor.place_job(job := successor[job])
        return optimal(floor.pieces)


def _schedule(task: Task, jobs: list[int], order: list[tuple[int, int]]) -> Schedule:
    """The jobs that do not count follow."""
    visits = task.routes
    rest = [(job, operation) for job in jobs_other_than(task, jobs) for operation in range(len(visits[job]))]
    return shop_timetable(task, order + rest)
