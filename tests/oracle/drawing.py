"""Instances with ranges so small that ties, zeros and bounds met with equality are common."""

import random
from fractions import Fraction
from functools import cache, lru_cache

from sched_cli.generator import Generator, Recipe
from sched_cli.model.binding import bind
from sched_cli.model.formula import START_TIME, symbols
from sched_cli.model.instance import Instance
from sched_cli.notation import parse
from tests.oracle.plant import has_earliness, is_plant

_parsed = cache(parse)


def task_of(problem, jobs, **keys):
    """A task from data written out: task_of("1||sum C", [{"p": 2}, {"p": 1}], start=3)."""
    return bind(_parsed(problem), Instance(problem=problem, jobs=jobs, **keys))


def draw(problem, seed, jobs=6, **choices):
    """A task for the string. `choices` fix fields of the generator's Recipe, as in step=1 or parameters={"a": 0}."""
    return _draw(problem, seed, jobs, **choices) if choices else _remembered_draw(problem, seed, jobs)


def _draw(text, seed, jobs, **choices):
    problem, rng = _parsed(text), random.Random(f"{text} {seed} {jobs}")
    recipe = Recipe(jobs, **_awkward_choices(problem, rng) | choices)
    instance = Generator(problem, recipe).draw(rng.getrandbits(32)).instance
    changes = {}
    if "tightness" not in choices:
        changes |= _shaken_bounds(problem, instance, recipe, rng)
    if "setups" not in choices and problem.batching:
        changes |= _other_setups(problem, instance, recipe, rng)
    instance = instance.model_copy(update=changes)
    return bind(problem, _with_quirks(problem, instance, recipe, rng) if is_plant(problem) else instance)


_remembered_draw = lru_cache(maxsize=512)(_draw)


def _awkward_choices(problem, rng):
    has_shares = len(problem.agents) > 1 and rng.random() < 0.4
    usual_start = 1 if any(START_TIME in symbols(formula) for _, formula in problem.time_formulas) else None
    choices = {
        "times": rng.choice([(0, 3), (1, 3), (0, 6), (1, 6), (1, 9), (1, 20)]),
        "step": rng.choice([1, 1, 1, 1, Fraction(1, 2), Fraction(1, 3)]),
        "weights": rng.choice([(0, 3), (1, 3), (1, 9)]),
        "tardiness": rng.choice([0.2, 0.4, 0.6]),
        "due_range": rng.choice([0.4, 0.8, 1.2]),
        "release_range": rng.choice([0.3, 0.6, 1.0]),
        "tightness": rng.choice([0, 0.3, 0.5, 0.7, 1, 1]),
        "shares": tuple(rng.randint(1, 3) for _ in problem.agents) if has_shares else (),
        "overlap": rng.choice([0.2, 0.5]),
        "machines": None if problem.machines else rng.choice([2, 2, 3]),
        "capacity": _capacity(problem.batching, rng),
        "families": rng.choice([2, 2, 3]),
        "setups": rng.choice([(0, 2), (1, 2), (1, 6)]),
        "arcs": rng.choice([0.3, 0.6, 1]),
        "start": rng.choice([usual_start] * 3 + [2, Fraction(3, 2)]),
        "rate_unit": rng.choice([None, 1, Fraction(1, 2)]),
        "redraws": 0,
        "exponents": (1, 1, Fraction(1, 2), Fraction("0.322")),
    }
    if has_earliness(problem) or "no-wait" in problem.tokens:  # The search then tries every start.
        choices |= {"times": rng.choice([(0, 3), (1, 3), (1, 4), (1, 5)]), "setups": rng.choice([(0, 2), (0, 4)])}
        choices |= {"tardiness": rng.choice([0, 0.2, 0.5]), "start": choices["start"] and 2}
    return choices


def _capacity(batching, rng):
    if batching is None or batching.capacity is not None:
        return None
    return rng.choice([3, 5, 8] if batching.sizes else [1, 2, 2, 2, 3, 3])


def _shaken_bounds(problem, instance, recipe, rng):
    """Now and then a bound or a deadline that may be out of reach, or a bound that is far too loose."""
    parameters, jobs = dict(instance.parameters), list(instance.jobs)
    for _, name in problem.bounds:
        if name in parameters and name not in recipe.parameters:
            parameters[name] += rng.choice([0] * 6 + [-1, -recipe.step, Fraction(1, 2), 1000, -abs(parameters[name])])
    dated = [index for index, job in enumerate(jobs) if job.deadline is not None]
    if dated and not problem.promises and rng.random() < 0.3:
        for index in rng.sample(dated, min(2, len(dated))):
            jobs[index] = jobs[index].model_copy(update={"deadline": jobs[index].deadline * 2 // 3})
    return {"parameters": parameters, "jobs": jobs}


def _other_setups(problem, instance, recipe, rng):
    """The agents of a serial machine may each have their own setup."""
    agents = sorted({agent for job in instance.jobs for agent in job.agent})
    if problem.batching.serial and not problem.batching.agents_mix and agents and rng.random() < 0.3:
        return {"setup": dict(zip(agents, recipe.draw_times(rng, len(agents), recipe.setups)))}
    return {}


def _with_quirks(problem, instance, recipe, rng):
    """What real plants have and the generator does not draw."""
    data, jobs = dict(instance), [dict(job) for job in instance.jobs]
    machines = bind(problem, instance).machines

    def times(count, span=recipe.setups):
        return recipe.draw_times(rng, count, span)

    if "s_jk" in problem.tokens and rng.random() < 0.4:  # by machine, with long detours and a setup after itself
        tables = [
            [[time * rng.choice([0, 1, 1, 2]) for time in times(len(jobs))] for _ in jobs]
            for _ in range(rng.choice([1, machines]))
        ]
        data["setup_times"] = tables if tables[1:] else tables[0]
    if "unavailable" in data and rng.random() < 0.6:  # early and close together, so that they touch and overlap
        longest = max(1, recipe.times[1])

        def breaks():
            return [[begin, begin + times(1, (1, longest))[0]] for begin in times(rng.randint(1, 3), (0, 3 * longest))]

        by_machine = {str(machine + 1): breaks() for machine in range(machines) if rng.random() < 0.8}
        data["unavailable"] = rng.choice([breaks(), by_machine])
    if "res" in problem.tokens and rng.random() < 0.5:
        needs = [job["needs"] for job in jobs]
        data["resources"] = {name: max(own.get(name, 1) for own in needs) for name in data["resources"]}
    job = rng.choice(jobs)
    if problem.environment == "J" and rng.random() < 0.3:  # a second visit to a machine
        job["route"] = [*job["route"][:-1], job["route"][0]]
    elif isinstance(job["p"], tuple) and job["p"][1:] and "machines" not in job and rng.random() < 0.25:
        skipped = rng.randrange(len(job["p"]))
        if problem.environment != "J":
            job["p"] = [None if place == skipped else time for place, time in enumerate(job["p"])]
    given = {key: value for key, value in data.items() if key in instance.model_fields_set}
    rows = [{key: value for key, value in job.items() if value not in (None, ())} for job in jobs]
    return Instance.model_validate(given | {"jobs": rows})
