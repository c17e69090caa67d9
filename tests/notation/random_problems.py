"""Seeded draws of valid problem strings from the whole grammar.

The rules of what goes together are written out here, not asked of the parser, so a wrong refusal fails a test.
"""

import random

TIME_FORMULAS = (
    "b_j t",
    "b_j(a+bt)",
    "a_j+b_j t",
    "a_j+alpha t",
    "a+alpha_j t",
    "a_j-b_j t",
    "b_j(1-bt)",
    "k_j t+3k_j",
)
POSITION_FORMULAS = (
    "p_j r^alpha",
    "p_j r^2",
    "p_j-beta r",
    "p_j+beta r",
    "p_j(1+S)",
    "p_j(1+S/P)",
    "p_j(1+S)^alpha",
    "p_j max((1+S)^alpha,beta)",
    "p_j+min(t,5)/2",
)
MAX_CRITERIA = ("Cmax", "Lmax", "Tmax", "Fmax", "fmax", "wCmax", "wLmax", "wTmax", "wFmax")
SUM_CRITERIA = ("sum C", "sum F", "sum L", "sum T", "sum U", "sum f", "sum wC", "sum wF", "sum wL", "sum wT", "sum wU")
USUAL_CRITERIA = ("Cmax", "Lmax", "fmax", "sum C", "sum wC", "sum U", "sum T")
LATE_WORK = ("Ymax", "wYmax", "sum Y", "sum wY")
AGENT_NAMES = (("A", "B", "C"), ("A", "B", "C"), ("B", "A", "C"), ("1", "2", "10"), ("north", "Acme", "team_2"))
MACHINES = ("1",) * 14 + ("P2", "P3", "Pm", "Q2", "Qm", "R2", "F2", "F3", "J2", "O2")
PLANT_MACHINES = ("1",) * 6 + ("P2", "P2", "P3", "Pinf", "Q2", "R2", "F2", "F3", "J2", "J3", "O2", "FF2", "FJ2", "FJ3")
EARLINESS = ("sum E", "sum E", "sum vE", "sum wE", "Emax", "Emax", "wEmax")
MODELS = ("plain",) * 4 + ("batching", "batching", "groups", "preemption", "compression")


def random_problems(count, seed=0):
    rng = random.Random(seed)
    return [random_problem(rng) for _ in range(count)]


def random_problem(rng):
    machines = rng.choice(MACHINES)
    agents = rng.choice(AGENT_NAMES)[: rng.choice((0, 2, 2, 2, 3))]
    model = rng.choice(MODELS)
    if (machines[0] in "FJO" and model in ("batching", "groups")) or (machines[0] in "RFJO" and model == "compression"):
        model = "plain"
    scenario = rng.choice(("CO", "CO", "CO", "ND", "IN", "BI" if len(agents) == 2 else "MU", "")) if agents else ""
    tokens = [scenario, *_model_tokens(rng, model, agents)]
    has_formula = machines[0] in "1PQ" and model in ("plain", "batching", "groups") and rng.random() < 0.3
    if has_formula:
        tokens += _formula_tokens(rng, model, agents if scenario == "CO" else ())
    tokens += [
        _scoped(rng, name, agents) for name, share in (("r_j", 0.2), ("deadline_j", 0.1)) if rng.random() < share
    ]
    if rng.random() < 0.1:
        tokens.append("prec")
    if rng.random() < 0.15 and not has_formula and machines[0] in "1PQ":
        tokens.append(_promise(rng, agents))

    names = USUAL_CRITERIA * 3 + MAX_CRITERIA + SUM_CRITERIA
    if machines[0] in "1P" and model in ("plain", "groups") and not has_formula:
        names += LATE_WORK
    criteria = [f"{rng.choice(names)}^{agent}" for agent in agents]
    criteria = criteria or list(dict.fromkeys(rng.choices(names, k=rng.choice((1, 1, 2)))))
    if model == "compression":
        criteria[0] = "sum cx" + "".join(criteria[0].partition("^")[1:])
    continuum = model == "compression" or (model == "preemption" and machines != "1")
    bounds, objective = _goal(rng, criteria, may_be_front=not continuum)
    return f"{machines}|{', '.join(filter(None, tokens + bounds))}|{objective}"


def random_plant_problems(count, seed=0):
    rng = random.Random(seed)
    return [random_plant_problem(rng) for _ in range(count)]


def random_plant_problem(rng):
    """A mixture of one to four additions of the plant model with the other tokens."""
    machines = rng.choice(PLANT_MACHINES)
    agents = ("A", "B")[: rng.choice((0, 2, 2))]
    is_shop = machines[0] in "FJO"
    model = rng.choice(("plain",) * 5 + ("batching", "formula")) if machines in ("1", "P2", "Q2") else "plain"
    offered = ["nr-a", "q_j", "rej", *["M_j"] * (machines != "1" and machines != "Pinf" and not is_shop)]
    offered += ["s_jk"] * 2 * (model != "batching")
    if model == "plain":
        offered += ["r-a", "l_jk", "earliness", "earliness", *["res"] * (machines != "1")]
        offered += ["no-wait"] * 2 * (machines[0] in "FJ") + ["prmu", "block"] * 2 * (machines in ("F2", "F3"))
    added = dict.fromkeys(rng.sample(offered, rng.choice((1, 2, 2, 3, min(4, len(offered))))))
    if "nr-a" in added:
        added.pop("r-a", None)
    tokens = [rng.choice(("CO", "CO", "CO", "ND", "IN", "BI"))] if agents else []
    tokens += _model_tokens(rng, model, agents) + (_formula_tokens(rng, model, ()) if model == "formula" else [])
    tokens += [_scoped(rng, name, agents) if name == "rej" else name for name in added if name != "earliness"]
    shares = ("r_j", 0.3), ("deadline_j", 0.15)
    tokens += [_scoped(rng, name, agents) for name, share in shares if rng.random() < share]
    tokens += ["prec"] * ("l_jk" not in added and rng.random() < 0.15)

    names = (*USUAL_CRITERIA, "Cmax", "Tmax", "sum wT", "sum wU", "sum F", "wTmax", "sum f")
    names = [name for name in names if not ("rej" in added and name == "Lmax")]
    criteria = [f"{rng.choice(names)}^{agent}" for agent in agents] or [rng.choice(names)]
    extras = [rng.choice(EARLINESS)] * ("earliness" in added) + ["TST"] * ("s_jk" in added and rng.random() < 0.4)
    extras = [_scoped(rng, name, agents) for name in extras] + ["RC"] * ("rej" in added)
    if extras and rng.random() < 0.5:  # the usual form: the additions join the first criterion
        bounds = [f"{criterion}<=Q" for criterion in criteria[1:]]
        objective = " + ".join([criteria[0], *extras])
    else:
        criteria = [*criteria[: max(1, 3 - len(extras))], *extras][-3:]
        bounds, objective = _goal(rng, rng.sample(criteria, len(criteria)), may_be_front="earliness" not in added)
    return f"{machines}|{', '.join(filter(None, tokens + bounds))}|{objective}"


def _scoped(rng, name, agents):
    return f"{name}^{rng.choice(agents)}" if agents and rng.random() < 0.25 else name


def _model_tokens(rng, model, agents):
    if model == "batching":
        kind = rng.choice(("p-batch", "p-batch", "s-batch", "batch-avail", "s-batch, item-avail"))
        capacity = rng.choice(("", "", "b=inf", "b<n", "b=2", "b<n, size_j"))
        return [kind, rng.choice(("", "IF", "CF")), capacity, rng.choice(("", "", "", "families"))]
    if model == "groups":
        return ["GT", rng.choice(("", "", "s_f=b_f t", "s_f=b_f(u+vt)"))]
    if model == "compression":
        return ["p_j=p_j-x_j", rng.choice(("", "pmtn"))]
    return [_scoped(rng, "pmtn", agents)] if model == "preemption" else []


def _formula_tokens(rng, model, agents):
    formulas = TIME_FORMULAS if model == "batching" else TIME_FORMULAS + POSITION_FORMULAS
    if agents and rng.random() < 0.25:
        return [f"p_j^{agent}={rng.choice(formulas)}" for agent in agents[:2]]
    return [f"p_j={rng.choice(formulas)}"]


def _promise(rng, agents):
    promises = ["p_j=p", "p_j=1", "w_j=w", "agr(r,p)", "revagr(r,p)", "agr(p,d)", "revagr(p,w)", "agr(r,d,p)"]
    if agents:
        promises += [f"p_j^{agents[1]}=p", f"w_j^{agents[0]}=w", f"d^{agents[0]}=d^{agents[1]}", "agr^X(r,d,p)"]
    return rng.choice(promises)


def _goal(rng, criteria, may_be_front):
    """The bounds and γ, which share the criteria out between them."""
    goal = rng.choice(("min",) * 4 + ("sum", "sum", "Lex", "-") + ("P", "P") * may_be_front)
    if len(criteria) == 1 and goal != "-":
        goal = "min"
    wanted = 0 if goal == "-" else 1 if goal == "min" else rng.randint(2, len(criteria))
    bounded = criteria[wanted:]
    bounds = [f"{criterion}<={'Q' if len(bounded) == 1 else f'Q_{k}'}" for k, criterion in enumerate(bounded, 1)]
    if goal in ("Lex", "P"):
        return bounds, f"{goal}({', '.join(criteria[:wanted])})"
    coefficients = rng.choice((("lambda ", "mu ", "nu "), ("lambda ", "(1-lambda) ", ""), ("0.5 ", "3 ", "")))
    terms = [
        coefficient * (goal == "sum") + criterion for coefficient, criterion in zip(coefficients, criteria[:wanted])
    ]
    return bounds, " + ".join(terms) or "-"
