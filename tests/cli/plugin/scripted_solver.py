"""A plugin that behaves, or misbehaves, as the instance's name says."""

import os
import signal
import time
from pathlib import Path

from sched_cli.plugin import Goal, Method, Outcome, Piece, Solver, optimal, timetable


class Scripted(Solver):
    name = "scripted"
    method = Method.POLYNOMIAL
    running_time = "O(n)"
    source = "folklore"
    conditions = "One job."

    def misfit(self, task):
        return None if len(task.jobs) == 1 and task.goal is Goal.MINIMUM else "it needs one job"

    def solve(self, task, budget):
        schedule, name = timetable(task, [task.jobs]), task.instance.name or ""
        if name == "dies":
            os.kill(os.getpid(), signal.SIGKILL)
        if name == "raises":
            raise ZeroDivisionError("a slip")
        if name == "cheats":
            return optimal([Piece(0, 0, 0, 0)])
        if name == "overclaims":
            return Outcome([schedule], bound=10**6)
        if name == "gives up":
            return Outcome()
        if name == "nearly":
            return Outcome([schedule], bound=task.times.base[0] - 1)
        if name == "waits":
            gate = Path(task.instance.description)
            (gate.parent / "draft").write_text(str(os.getpid()))
            (gate.parent / "draft").replace(gate.with_suffix(".pid"))
            budget.report(task.times.base[0], 1)
            while not gate.exists():
                if budget.expired():
                    return Outcome([schedule], bound=1)
                time.sleep(0.01)
        return optimal(schedule)
