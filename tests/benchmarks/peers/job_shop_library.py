"""PyJobShop on two workers: python job_shop_library.py INSTANCE SECONDS.

It has no agents, so a bound on B's lateness becomes deadlines, and B's jobs weigh nothing.
"""

import json
import sys
import time
from itertools import count, pairwise, permutations

from pyjobshop import Model

OBJECTIVES = {
    "sum C": "weight_total_flow_time",
    "sum C^A": "weight_total_flow_time",
    "sum wC^A": "weight_total_flow_time",
    "sum wT": "weight_total_tardiness",
    "Cmax": "weight_makespan",
}


def operations_of(alpha, data):
    """Each as its lengths by machine. Identical machines are one resource."""
    if "operations" in data:
        return [{int(machine) - 1: length for machine, length in own.items()} for own in data["operations"]]
    if alpha[0] in "FJO":
        return [{machine - 1: length} for machine, length in zip(data.get("route", count(1)), data["p"])]
    return [dict(enumerate(data["p"])) if alpha[0] == "R" else {0: data["p"]}]


def add_setups(model, instance, machines, tasks):
    """A task of length 0 that goes first stands for the state of the only machine at the start."""
    matrices = instance["setup_times"] if machines[1:] else [instance["setup_times"]]
    for machine, matrix in zip(machines, matrices):
        for before, after in permutations(range(len(tasks)), 2):
            model.add_setup_time(machine, tasks[before], tasks[after], matrix[before][after])
    if "initial_setup" in instance:
        model.add_mode(start := model.add_task(latest_end=0), machines[0], 0)
        for task, setup in zip(tasks, instance["initial_setup"]):
            model.add_setup_time(machines[0], start, task, setup)


def modelled(instance):
    model, (alpha, beta, gamma) = Model(), instance["problem"].split("|")
    routes = [operations_of(alpha, data) for data in instance["jobs"]]
    if alpha[0] == "P":
        machines = [model.add_renewable(len(routes) if alpha == "Pinf" else int(alpha[1:]))]
    else:
        machines = [model.add_machine() for _ in range(1 + max(max(own) for route in routes for own in route))]
    pools = {name: model.add_renewable(capacity) for name, capacity in instance.get("resources", {}).items()}
    tasks = {}
    for data, route in zip(instance["jobs"], routes):
        if data.get("agent") == "B":
            job = model.add_job(weight=0, deadline=data["d"] + instance["parameters"]["Q"])
        else:
            job = model.add_job(weight=data.get("w", 1), due_date=data.get("d"))
        needs = [(pools[name], need) for name, need in data.get("needs", {}).items()]
        # In an open shop a machine of the job's own keeps its operations apart.
        needs += [(model.add_machine(), 0)] if alpha[0] == "O" else []
        own = tasks[data["id"]] = [model.add_task(job) for _ in route]
        for task, lengths in zip(own, route):
            for machine, length in lengths.items():
                resources, demands = map(list, zip((machines[machine], int(alpha[0] == "P")), *needs))
                model.add_mode(task, resources, length, demands)
        for pair in pairwise([] if alpha[0] == "O" else own):
            (model.add_end_at_start if "no-wait" in beta else model.add_end_before_start)(*pair)
    for before, after in instance.get("precedence", ()):
        model.add_end_before_start(tasks[before][-1], tasks[after][0])
    for step in range(len(machines) - 1 if "prmu" in beta else 0):
        stages = ([own[index] for own in tasks.values()] for index in (step, step + 1))
        model.add_same_sequence(machines[step], machines[step + 1], *stages)
    if "s_jk" in beta:
        add_setups(model, instance, machines, [task for (task,) in tasks.values()])
    model.set_objective(**{OBJECTIVES[gamma]: 1})
    return model


def answer(instance, seconds):
    began, model = time.perf_counter(), modelled(instance)
    found = model.solve(time_limit=seconds, display=False, num_workers=2)
    result = {"status": found.status.value.lower(), "seconds": time.perf_counter() - began}
    if result["status"] in ("optimal", "feasible"):
        result |= {"objective": round(found.objective), "bound": round(found.lower_bound)}
    return result


if __name__ == "__main__":
    with open(sys.argv[1]) as file:
        print(json.dumps(answer(json.load(file), float(sys.argv[2]))))
