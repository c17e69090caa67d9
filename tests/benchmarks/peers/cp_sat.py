"""The CP-SAT models that a careful user would write: python cp_sat.py INSTANCE SECONDS.

Jobs are intervals and batches are numbered slots. A front is a sweep of strict bounds. All run on two workers.
"""

import json
import sys
import time
from collections import defaultdict
from itertools import pairwise

from ortools.sat.python import cp_model


def sequencing(model, instance):
    """One machine or identical ones, where a cumulative constraint spares the symmetry of assigning them."""
    jobs = instance["jobs"]
    machines = 1 if instance["problem"][0] == "1" else int(instance["problem"][1])
    horizon = sum(job["p"] for job in jobs) // machines + max(job["p"] for job in jobs) * (machines > 1)
    starts = [model.new_int_var(0, horizon - job["p"], "") for job in jobs]
    intervals = [model.new_fixed_size_interval_var(start, job["p"], "") for start, job in zip(starts, jobs)]
    if machines == 1:
        model.add_no_overlap(intervals)
    else:
        model.add_cumulative(intervals, [1] * len(jobs), machines)
    return [start + job["p"] for start, job in zip(starts, jobs)], horizon


def job_shop(model, instance):
    horizon = sum(sum(job["p"]) for job in instance["jobs"])
    by_machine, ends = defaultdict(list), []
    for job in instance["jobs"]:
        end = 0
        for machine, length in zip(job["route"], job["p"]):
            start = model.new_int_var(0, horizon, "")
            by_machine[machine].append(model.new_fixed_size_interval_var(start, length, ""))
            model.add(start >= end)
            end = start + length
        ends.append(end)
    for intervals in by_machine.values():
        model.add_no_overlap(intervals)
    return ends, horizon


def batching(model, instance):
    """Slots are used from the first on, and each holds one agent's jobs."""
    jobs, setup = instance["jobs"], instance.get("setup", 0)
    horizon = sum(job["p"] + setup for job in jobs)
    holds = [[model.new_bool_var("") for _ in jobs] for _ in jobs]
    used = [model.new_bool_var("") for _ in jobs]
    ends = [model.new_int_var(job["p"] + setup, horizon, "") for job in jobs]
    for choices in zip(*holds):
        model.add_exactly_one(choices)
    for earlier, later in pairwise(used):
        model.add_implication(later, earlier)
    previous = 0
    for members, is_used in zip(holds, used):
        slot_end, is_of_a = model.new_int_var(0, horizon, ""), model.new_bool_var("")
        model.add_max_equality(is_used, members)
        lengths = [job["p"] * member for job, member in zip(jobs, members)]
        length = sum(lengths) if "s-batch" in instance["problem"] else largest(model, lengths, horizon)
        model.add(slot_end == previous + setup * is_used + length)
        if "capacity" in instance:
            model.add(sum(job["size"] * member for job, member in zip(jobs, members)) <= instance["capacity"])
        for job, member, end in zip(jobs, members, ends):
            model.add(end == slot_end).only_enforce_if(member)
            if "agent" in job:
                model.add_implication(member, is_of_a if job["agent"] == "A" else ~is_of_a)
        previous = slot_end
    return ends, horizon


def largest(model, terms, horizon):
    value = model.new_int_var(-2 * horizon, 2 * horizon, "")
    model.add_max_equality(value, terms)
    return value


def criterion(model, name, jobs, ends, horizon):
    kind, _, agent = name.strip().partition("^")
    own = [(job, end) for job, end in zip(jobs, ends) if not agent or job["agent"] == agent]
    if kind in ("Cmax", "Lmax"):
        return largest(model, [end - (job["d"] if kind == "Lmax" else 0) for job, end in own], horizon)
    if kind == "sum wT":
        return sum(job["w"] * largest(model, [0, end - job["d"]], horizon) for job, end in own)
    return sum((job["w"] if kind == "sum wC" else 1) * end for job, end in own)


def answer(instance, seconds):
    began, model = time.perf_counter(), cp_model.CpModel()
    alpha, beta, gamma = instance["problem"].split("|")
    ends, horizon = (batching if "batch" in beta else job_shop if alpha[0] == "J" else sequencing)(model, instance)
    for token in beta.split(","):
        if "<=" in token:
            bounded = criterion(model, token.partition("<=")[0], instance["jobs"], ends, horizon)
            model.add(bounded <= instance["parameters"]["Q"])
    names = gamma.removeprefix("P(").removesuffix(")").split(",")
    first, *others = [criterion(model, name, instance["jobs"], ends, horizon) for name in names]
    model.minimize(first)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 2

    def search():
        solver.parameters.max_time_in_seconds = max(0.01, began + seconds - time.perf_counter())
        return solver.status_name(solver.solve(model)).lower()

    if not others:
        result = {"status": (status := search())}
        if status in ("optimal", "feasible"):
            result |= {"objective": solver.value(first), "bound": round(solver.best_objective_bound)}
        return result | {"seconds": time.perf_counter() - began}
    points = {}
    while (status := search()) == "optimal":
        points[solver.value(first)] = solver.value(others[0])
        model.add(first >= solver.value(first))
        model.add(others[0] < solver.value(others[0]))
    return {
        "status": "optimal" if status == "infeasible" else "feasible",
        "front": [{"objective": list(point)} for point in points.items()],
        "seconds": time.perf_counter() - began,
    }


if __name__ == "__main__":
    with open(sys.argv[1]) as file:
        print(json.dumps(answer(json.load(file), float(sys.argv[2]))))
