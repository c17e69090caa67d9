"""Results made by hand, so that what is drawn does not depend on which optimum a solver finds."""

from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from random import Random

from sched_cli.checker import check
from sched_cli.model.binding import bind
from sched_cli.model.clock import Clock
from sched_cli.model.instance import Instance
from sched_cli.model.result import Method, Point, Result, Status
from sched_cli.model.schedule import Row
from sched_cli.notation import parse
from sched_cli.render.terminal import Terminal
from sched_cli.render.terminal.result import result_text
from sched_cli.runner.rows import rows_of
from sched_cli.timing.floor import Floor


def task_of(problem, jobs, **data):
    return bind(parse(problem), Instance(problem=problem, jobs=jobs, **data))


def result_of(task, **fields):
    defaults = {"instance": "sample", "status": Status.OPTIMAL, "solver": "by-hand", "method": Method.POLYNOMIAL}
    return Result.model_construct(**defaults | {"problem": task.instance.problem, "seconds": 0.012} | fields)


def scheduled(problem, jobs, rows, **data):
    """A result and its task. The checker vouches for the rows and gives the values."""
    task, schedule = task_of(problem, jobs, **data), [Row(*row) for row in rows]
    violations, criteria, objective, _ = check(task, schedule)
    assert not violations
    return result_of(task, schedule=schedule, criteria=criteria, objective=objective), task


def in_turn(problem, jobs, **data):
    """The jobs in their given order on one machine."""
    task, rows = task_of(problem, jobs, **data), []
    time = task.start
    for job, name in enumerate(task.ids):
        start = max(time, task.release[job])
        time = start + task.duration(job, time=start, position=job + 1)
        rows.append((name, 1, start, time))
    return scheduled(problem, jobs, rows, **data)


def two_agents():
    jobs = [
        {"id": "a1", "agent": "A", "p": 4, "r": 0},
        {"id": "b1", "agent": "B", "p": 6, "r": 0, "d": 8},
        {"id": "a2", "agent": "A", "p": 5, "r": 15},
        {"id": "b2", "agent": "B", "p": 5, "r": 0, "d": 25},
    ]
    return in_turn("1|CO, r_j, Lmax^B<=5|sum C^A", jobs)


def serial_batches():
    jobs = [
        {"id": "a1", "agent": "A", "p": 4, "d": 7},
        {"id": "a2", "agent": "A", "p": 3, "d": 12},
        {"id": "b1", "agent": "B", "p": 6},
    ]
    rows = [("a1", 1, 2, 6, 1), ("a2", 1, 6, 9, 1), ("b1", 1, 12, 18, 2)]
    return scheduled("1|CO, s-batch|Lex(Lmax^A, sum C^B)", jobs, rows, setup={"A": 2, "B": 3})


def parallel_batches():
    jobs = [{"agent": "AB"[job >= 7], "p": 5} for job in range(9)]
    rows = [(f"J{job + 1}", 1, 5 * (job >= 7), 5 + 5 * (job >= 7), 1 + (job >= 7)) for job in range(9)]
    return scheduled("1|CO, p-batch|0.5 Cmax^A + 2 Cmax^B", jobs, rows)


def groups():
    jobs = [{"family": "red", "p": 4}, {"family": "red", "p": 4}, {"family": "blue", "p": 6}]
    rows = [("J1", 1, 1, 5), ("J2", 1, 5, 9), ("J3", 1, 12, 18)]
    return scheduled("1|GT|sum C", jobs, rows, setup={"red": 1, "blue": 3})


def pieces():
    jobs = [
        {"id": "gate", "p": 12, "c": 3, "r": 0, "deadline": 14},
        {"id": "pin", "p": 4, "c": 9, "r": 5, "deadline": 9},
    ]
    rows = [("gate", 1, 0, 5, None, 2), ("pin", 1, 5, 9, None, 0), ("gate", 1, 9, 14, None, 2)]
    return scheduled("1|p_j=p_j-x_j, r_j, deadline_j, pmtn|sum cx", jobs, rows)


def shop():
    jobs = [{"route": [1, 2], "p": [3, 4]}, {"route": [2, 1], "p": [2, 5]}]
    rows = [("J1", 1, 0, 3), ("J1", 2, 3, 7), ("J2", 2, 0, 2), ("J2", 1, 3, 8)]
    return scheduled("J2||Cmax", jobs, rows)


def many_jobs(count=500):
    """Every fourth job is B's, and the later of those are late."""
    jobs = [{"agent": "B", "p": 3, "d": 2 * count} if job % 4 == 3 else {"agent": "A", "p": 3} for job in range(count)]
    return in_turn("1|CO|Lex(sum C^A, Lmax^B)", jobs)


def exponential(count=60, rate=10**100):
    jobs = [{"agent": "AB"[job // 5 % 2], "b": rate + Fraction(job, 7)} for job in range(count)]
    return in_turn("1|CO, p_j=b_j t|Cmax^A + Cmax^B", jobs, start=1)


def placed(problem, jobs, waits=None, rejected=(), clock=None, **data):
    """The jobs in their given order, each as early as it can go, or from its time in `waits`."""
    task = task_of(problem, jobs, **data)
    task = replace(task, clock=clock or task.clock)
    floor = Floor(task)
    for job, name in enumerate(task.ids):
        if name not in rejected:
            floor.job_free[job] = max(floor.job_free[job], (waits or {}).get(name, 0))
            floor.place_job(job)
    schedule = rows_of(task, floor.pieces)
    violations, criteria, objective, rejected = check(task, schedule)
    assert not violations
    return result_of(task, schedule=schedule, criteria=criteria, objective=objective, rejected=rejected), task


def pauses():
    """The second setup and the last job each pause for a break."""
    jobs = [{"id": "ash", "p": 4, "d": 9}, {"id": "oak", "p": 3, "d": 20}, {"id": "elm", "p": 6, "d": 20}]
    setups = [[0, 3, 9], [9, 0, 1], [9, 9, 0]]
    return placed("1|s_jk, r-a|sum T + TST", jobs, setup_times=setups, initial_setup=1, unavailable=[[6, 8], [17, 20]])


def blocking():
    return placed("F2|block|Cmax", [{"p": [2, 8]}, {"p": [3, 2]}, {"p": [4, 2]}], machines=["saw", "lathe"])


def project():
    jobs = [{"id": "pour", "p": 4, "needs": {"crew": 2}}, {"id": "wire", "p": 3, "needs": {"crew": 1}}]
    jobs += [{"id": "tile", "p": 5, "needs": {"crew": 3}}]
    return placed("Pinf|l_jk, res|Cmax", jobs, resources={"crew": 3}, precedence=[["pour", "tile", 6]])


def just_in_time():
    jobs = [{"p": 4, "d": 8, "v": 1, "r": 2}, {"p": 3, "d": 9, "v": 1, "r": 0}, {"p": 4, "d": 20, "v": 2, "r": 0}]
    return placed("1|r_j|sum vE + sum T", jobs, waits={"J1": 4, "J3": 14})


def rejection(*rejected):
    return placed("1|rej|Cmax + RC", [{"p": 4, "e": 9}, {"p": 8, "e": 2.5}], rejected=rejected)


def dated(orders=5, machines=3, days=12):
    """A flow shop with changeovers that works from 06:00 to 22:00 on weekdays. Time 0 is a Monday's midnight."""
    rng = Random(1)
    jobs = [
        {"id": f"SO-{100 + job}", "family": rng.choice(["oak", "ash"]), "d": 24 * (2 + job * 2 * days // (3 * orders))}
        | {"p": [Fraction(rng.randint(2, 18), 2 if orders > 20 else 1) for _ in range(machines)]}
        for job in range(orders)
    ]
    nights = [[24 * day - 2, 24 * day + 6 + 24 * (day % 7 > 4)] for day in range(days * 2)]
    data = {"machines": ["saw", "lathe", "paint", *(f"cell {number}" for number in range(17))][:machines]}
    data |= {"unavailable": [[max(begin, 0), end] for begin, end in nights]}
    data |= {"setup_times": {"oak": {"ash": 1.5}, "ash": {"oak": 1}}}
    return placed(f"F{machines}|s_jk, r-a|sum T", jobs, clock=Clock(datetime(2026, 3, 2), "hours"), **data)


def named(name):
    jobs = [{"id": name, "agent": "A", "family": name, "p": 30}, {"id": "other", "agent": name, "p": 5}]
    result, task = in_turn("1||Cmax", jobs)
    return result.model_copy(update={"instance": name, "message": name}), task


def front(vectors, **fields):
    """A front with these values. Every point has the same schedule, which only has to be drawn."""
    agents = "ABCDE"[: len(vectors[0])]
    names = [f"sum C^{agent}" for agent in agents]
    task = task_of(f"1|CO|P({', '.join(names)})", [{"agent": agent, "p": 2} for agent in agents])
    rows = [Row(name, 1, 2 * job, 2 * job + 2) for job, name in enumerate(task.ids)]
    points = [
        Point.model_construct(objective=list(vector), criteria=dict(zip(names, vector)), schedule=rows)
        for vector in vectors
    ]
    return result_of(task, front=points, **fields), task


FIVE_POINTS = [(1, 90), (2, 50), (5, 45), (6, 20), (12, 10)]

SAMPLES = {
    "two agents": two_agents,
    "serial batches": serial_batches,
    "parallel batches": parallel_batches,
    "groups": groups,
    "pieces": pieces,
    "shop": shop,
    "many jobs": many_jobs,
    "exponential": exponential,
    "no time at all": lambda: in_turn("1||Cmax", [{"p": 0}, {"p": 0}]),
    "thirds": lambda: in_turn("1||sum C", [{"p": "1/3"}, {"p": "1000.5"}, {"p": "70/3"}]),
    "wide letters": lambda: named("工件の名前" * 9),
    "pauses": pauses,
    "blocking": blocking,
    "project": project,
    "just in time": just_in_time,
    "rejection": lambda: rejection("J2"),
    "all rejected": lambda: rejection("J1", "J2"),
    "dated": dated,
    "front": lambda: front(FIVE_POINTS, picked=4),
    "one point": lambda: front([(3, 4)]),
    "long front": lambda: front([(x, (1000 - x) ** 2 + 40 * (x % 7 > 0)) for x in range(-30, 970)]),
    "huge front": lambda: front([(7 ** (900 * k), 3 ** (2000 * (8 - k))) for k in range(8)]),
    "three criteria": lambda: front([(1, 9, 5), (2, 4, 8), (4, 7, 6), (6, 1, 7), (8, 8, 1)]),
}


def shown(result, task, *, width=80, encoding="utf-8", colours=None, point=None):
    return result_text(Terminal(width, encoding, colours), result, task, point) + "\n"
