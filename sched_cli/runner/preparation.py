"""From an instance to the task that it states, or to the front of its criteria."""

from collections.abc import Sequence
from dataclasses import replace

from sched_cli.model.binding import bind
from sched_cli.model.errors import Fault, InputError, listing
from sched_cli.model.formula import symbols
from sched_cli.model.instance import Instance
from sched_cli.model.problem import Goal, Problem, Term
from sched_cli.model.task import Task
from sched_cli.notation import problem_of


def prepare(instance: Instance, front_of: Sequence[str] | None = None) -> Task:
    """With `front_of`, the goal is the front of those agents' criteria, or of all criteria if it names no agent."""
    stated = problem_of(instance)
    if front_of is None:
        return bind(stated, instance)
    front = _front_problem(stated, front_of)
    # The values of the bounds and coefficients that were dropped deserve no warning.
    dropped = _parameters(stated) - _parameters(front)
    parameters = {name: value for name, value in instance.parameters.items() if name not in dropped}
    return bind(front, instance.model_copy(update={"parameters": parameters}))


def _parameters(problem: Problem) -> set[str]:
    formulas = [formula for _, formula in (*problem.stated_values, *problem.time_formulas)]
    names = {name for formula in (*formulas, problem.setup_formula or 0) for name in symbols(formula)}
    return names | {"Q" for name in names if name.startswith("Q_")}


def _front_problem(problem: Problem, agents: Sequence[str]) -> Problem:
    criteria = problem.criteria
    if agents:
        owners = list(dict.fromkeys(criterion.agent for criterion in criteria if criterion.agent))
        if strangers := [agent for agent in agents if agent not in owners]:
            cure = f"choose among {listing(owners)}" if owners else "leave --agents out to take every criterion"
            raise InputError(Fault(f"the problem has no criterion of agent {listing(strangers)}; {cure}", ("problem",)))
        criteria = [criterion for agent in dict.fromkeys(agents) for criterion in criteria if criterion.agent == agent]
    if len(criteria) < 2:
        found = f"only {criteria[0]} is named" if criteria else "none is named"
        raise InputError(Fault(f"a front needs two criteria or more, and {found}; name another", ("problem",)))
    kept = tuple(bound for bound in problem.bounds if bound.criterion not in criteria)
    return replace(problem, goal=Goal.FRONT, terms=tuple(map(Term, criteria)), bounds=kept)
