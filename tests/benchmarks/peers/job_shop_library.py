"""PyJobShop on two workers: python job_shop_library.py INSTANCE SECONDS.

It has no agents, so a bound on B's lateness becomes deadlines, and B's jobs weigh nothing.
"""

import json
import sys
import time
from itertools import pairwise

from pyjobshop import Model

OBJECTIVES = {
    "sum C^A": "weight_total_flow_time",
    "sum wC^A": "weight_total_flow_time",
    "sum wT": "weight_total_tardiness",
    "Cmax": "weight_makespan",
}


def answer(instance, seconds):
    began, model = time.perf_counter(), Model()
    alpha, _, gamma = instance["problem"].split("|")
    count = int(alpha[1:] or 1)
    machines = [model.add_renewable(count)] if alpha[0] == "P" else [model.add_machine() for _ in range(count)]
    for data in instance["jobs"]:
        if data.get("agent") == "B":
            job = model.add_job(weight=0, deadline=data["d"] + instance["parameters"]["Q"])
        else:
            job = model.add_job(weight=data.get("w", 1), due_date=data.get("d"))
        lengths = data["p"] if alpha[0] in "FJO" else [data["p"]]
        visits = zip(data.get("route", range(1, count + 1)), lengths)
        # In an open shop a machine of the job's own keeps its operations apart.
        own = [model.add_machine()] if alpha[0] == "O" else []
        tasks = []
        for machine, length in visits:
            tasks.append(model.add_task(job))
            resources = [machines[machine - 1], *own]
            model.add_mode(tasks[-1], resources, length, [int(alpha[0] == "P")] * len(resources))
        for before, after in pairwise([] if own else tasks):
            model.add_end_before_start(before, after)
    model.set_objective(**{OBJECTIVES[gamma]: 1})
    found = model.solve(time_limit=seconds, display=False, num_workers=2)
    result = {"status": found.status.value.lower(), "seconds": time.perf_counter() - began}
    if result["status"] in ("optimal", "feasible"):
        result |= {"objective": round(found.objective), "bound": round(found.lower_bound)}
    return result


if __name__ == "__main__":
    with open(sys.argv[1]) as file:
        print(json.dumps(answer(json.load(file), float(sys.argv[2]))))
