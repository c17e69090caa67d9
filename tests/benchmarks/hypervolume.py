"""Unfinished fronts beside NSGA-II and a sweep by CP-SAT, by the share of a box that their points dominate."""

import json

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import ElementwiseProblem
from pymoo.indicators.hv import HV
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

import sched_cli
from sched_cli.runner.preparation import prepare
from sched_cli.solvers.support.values import values_of
from sched_cli.timing.floor import Floor
from tests.benchmarks.measuring import SHARED, generated, header, row, scratch, solve

PLANTS = {"1|CO, s_jk|P(sum T^A, sum C^B)": 60, "FJ5|CO, nr-a|P(Cmax^A, sum C^B)": 20}


class Orders(ElementwiseProblem):
    """A permutation of the operations, each placed as early as it can be. Neighbours that may share a batch do."""

    def __init__(self, task):
        self.task, self.jobs = task, [job for job, own in enumerate(task.operations) for _ in own]
        super().__init__(n_var=len(self.jobs), n_obj=len(task.objectives), vtype=int)

    def _evaluate(self, order, out, *_, **__):
        floor, batches, batch = Floor(self.task), self.task.batches, []
        for job in (self.jobs[index] for index in order):
            if not batches:
                floor.place(job, step := floor.ready(job)[0], floor.best_machine(job, step))
                continue
            if batch and (batches.kind[job] != batches.kind[batch[0]] or len(batch) == batches.capacity):
                floor.place_batch(batch, 0)
                batch = []
            batch.append(job)
        if batch:
            floor.place_batch(batch, 0)
        out["F"] = list(map(float, values_of(self.task, self.task.objectives, floor.pieces)))


def report(limit="10"):
    header("front", "jobs", "schedsolve", "NSGA-II", "CP-SAT", "memory")
    paths = []
    for number, line in enumerate((SHARED / "conformance" / "hard-fronts.jsonl").read_text().splitlines()):
        paths.append(scratch(f"front-{number}.json"))
        paths[-1].write_text(json.dumps(json.loads(line)["instance"]))
    for path in *paths, *(generated(*entry) for entry in PLANTS.items()):
        run = solve(path, "--time-limit", limit, "--no-schedule")
        ours, task = _points(run), prepare(sched_cli.load(path))
        swept = _points(solve(path, "--time-limit", limit, "--no-schedule", "--solver", "cp-sat"))
        operators = {"crossover": OrderCrossover(), "mutation": InversionMutation()}
        evolution = NSGA2(pop_size=100, sampling=PermutationRandomSampling(), **operators)
        evolved = minimize(Orders(task), evolution, TimeBasedTermination(float(limit)), seed=1).F.tolist()
        # The box reaches from the best values to a tenth of their range beyond the worst of any tool.
        low, high = (extreme([*ours, *evolved, *swept], axis=0) for extreme in (np.min, np.max))
        volume = HV(ref_point=np.ones(len(low)))
        shares = (volume((np.array(own) - low) / (1.1 * (high - low))) if own else 0 for own in (ours, evolved, swept))
        figures = *(f"{share:.3f}" for share in shares), f"{run.megabytes:.0f} MB"
        row(f"`{task.instance.problem}`", len(task.ids), *figures)


def _points(run):
    return [list(map(float, point["objective"])) for point in run.results()[0].get("front") or ()]
