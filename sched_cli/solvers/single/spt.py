"""Shortest processing time first."""

from sched_cli.model.result import Method
from sched_cli.model.task import Task
from sched_cli.solvers.single.ideal_order import IdealOrder, order_that_suits_all
from sched_cli.solvers.support.conditions.time_laws_order_free import order_free_load
from sched_cli.solvers.support.conditions.time_laws_separable import separable_law


class ShortestFirst(IdealOrder):
    """Under the laws below, this order ends every position as early as any order can.

    If the shorter jobs are also the more urgent, they are the ones to give the earliest of those ends.
    """

    name = "spt"
    method = Method.POLYNOMIAL
    running_time = "O(n log n)"
    source = "Smith (1956); Biskup (1999), Mosheiov (2001) and Kuo and Yang (2006) for learning"
    conditions = (
        "Any goal where shorter jobs are at least as heavy and are due and released no later; fixed times or, without"
        " release dates, a_j+bt, b_j(a+bt), or p_j times a factor that does not rise with r and is convex in S."
    )

    def order(self, task: Task) -> list[int] | str:
        if load := order_free_load(task):
            size = load.size
        elif (law := separable_law(task)) and law.favours_short_jobs():
            size = law.size
        else:
            return "it needs a time law under which the shorter of two jobs is better first"
        return order_that_suits_all(task, size) or "it needs shorter jobs to be at least as urgent"
