"""A solver that says that it fits must be right, on strings that nobody wrote it for."""

import random
from collections import Counter

from sched_cli.model.errors import InputError
from sched_cli.solvers.registry import registry
from tests.oracle import assert_exact, draw

SOLVERS = [solver for solver in registry if ".single." in solver.__module__ and solver.method.value != "exponential"]
PLANT_RULES = {"rejection", "unrestrictive-due-date"}  # these strings have none of their tokens
MAXIMA = ["Cmax", "Cmax", "Lmax", "Tmax", "Fmax", "fmax", "wCmax", "wLmax", "wTmax"]
SUMS = ["sum C", "sum C", "sum wC", "sum L", "sum wF", "sum T", "sum T", "sum wT", "sum U", "sum U", "sum wU", "sum f"]
LAWS = [
    "b_j t",
    "b_j(a+bt)",
    "b_j(1-bt)",
    "a_j+b_j t",
    "a_j-b_j t",
    "a_j+bt",
    "p_j r^alpha",
    "p_j r^beta",
    "p_j+beta r",
    "p_j+r^2",
    "p_j r+1/r",
    "(30-p_j)/r",
    "p_j^0.5",
    "p_j+S",
    "p_j(1+S)",
    "p_j(1+S)+r",
    "p_j(1+S)r",
    "p_j(1+S)/r",
    "p_j(2-S/(P+1))",
    "p_j(1+S)^alpha",
    "p_j(1+S)^alpha+r",
    "p_j(2-(1+S)^alpha)",
    "p_j(1+S)^beta",
    "p_j(1+S)^2",
    "p_j(S-3)^2",
    "p_j(1+S+r)^alpha",
    "p_j max((1+S)^alpha, 0.4)",
    "p_j min((1+S)^alpha, 0.4)",
    "a_j(1+S)",
]
TRAITS = ["r_j", "deadline_j", "prec", "GT", "p_j=p", "agr(p,d)", "revagr(p,w)", "agr(r,d)", "agr(r,p)", "d^A=d^B"]


def random_problem(rng):
    agents = rng.choice([[""], ["^A", "^B"], ["^A", "^B"], ["^A", "^B", "^C"]])
    kinds = rng.choice([MAXIMA, SUMS, MAXIMA + SUMS, MAXIMA + SUMS, ["Cmax", "sum C", "sum wC"]])
    names = [rng.choice(kinds) + agent for agent in agents + rng.choices(["", *agents], k=rng.random() < 0.3)]
    names = rng.sample(sorted(set(names)), len(set(names)))
    objectives = names[: rng.choice([0, 1, 1, 1, 1, 2, 2, 3])]
    traits = [rng.choice(["CO", "CO", "ND", "IN"])] if agents[0] else []
    traits += rng.sample(TRAITS, rng.choice([0, 0, 1, 1, 2]))
    traits += [f"p_j={rng.choice(LAWS)}"] * (rng.random() < 0.4)
    traits += [f"{name}<=Q_{letter}" for name, letter in zip(names[len(objectives) :], "ABCD")]
    goal = " + ".join(f"{rng.choice([1, 2, 0.5])} {name}" for name in objectives) or "-"
    if len(objectives) > 1:
        goal = rng.choice([goal, goal, f"P({', '.join(objectives)})", f"Lex({', '.join(objectives)})"])
    return f"1|{', '.join(traits)}|{goal}"


def solvers_that_proved_right(seeds, jobs):
    tested = Counter()
    for seed in seeds:
        rng = random.Random(seed)
        try:
            task = draw(random_problem(rng), seed, jobs=rng.choice(jobs))
        except InputError:  # the traits contradict each other
            continue
        for solver in SOLVERS:
            if solver.objection(task) is None:
                assert_exact(solver, task)
                tested[solver.name] += 1
    return tested


def test_every_solver_is_right_wherever_it_fits():
    assert (
        solvers_that_proved_right(range(1000), jobs=[3, 4, 5]).keys()
        >= {solver.name for solver in SOLVERS} - PLANT_RULES
    )
