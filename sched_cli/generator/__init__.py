"""Seeded instances for any problem string. They keep its promises, and their bounds bind and can be met.

A `draft` is filled in this order: `workload`, `dates`, `promises`, and last the `bounds`. Dates and bounds
are measured against a `reference` schedule.
"""

from contextlib import suppress
from random import Random

from sched_cli.generator.bounds import Drawn, finish
from sched_cli.generator.dates import Agreement, draw_dates
from sched_cli.generator.symbols import uses_in
from sched_cli.generator.workload import agents_of, draw_owners, draw_shortest_times, draw_workload
from sched_cli.model.draft import Draft, Recipe
from sched_cli.model.errors import InputError
from sched_cli.model.formula import is_own
from sched_cli.model.problem import EqualValues, Problem
from sched_cli.notation import canonical

__all__ = ["Drawn", "Generator", "Recipe", "parameters_of"]

_MOST_ATTEMPTS = 60  # to find values under which the formulas behave
# Large instances get fewer tries: these are the jobs of all attempts, and of all draws for bounds that bind.
_MOST_JOBS_ATTEMPTED = 300_000
_MOST_JOBS_REDRAWN = 1_000


def parameters_of(problem: Problem) -> set[str]:
    """The names of the parameters to which a recipe can give values."""
    terms = [*problem.terms, *(term for bound in problem.joint_bounds for term in bound.terms)]
    formulas = [*(term.coefficient for term in terms), *problem.formulas]
    names = {name for formula in formulas for name in uses_in(formula) if not is_own(name)}
    names |= {value for _, value in (*problem.bounds, *problem.joint_bounds) if isinstance(value, str)}
    names |= {each.key for each in problem.promises if isinstance(each, EqualValues) and each.value is None}
    return names | {"Q" for name in names if name.startswith("Q_")}


class Generator:
    def __init__(self, problem: Problem, recipe: Recipe) -> None:
        self._problem, self._recipe = problem, recipe
        self._text, self._agents = problem.ranged or canonical(problem), agents_of(problem)

    def draw(self, seed: int | str, name: str | None = None) -> Drawn:
        """Raises InputError if no data is found under which the string's formulas and promises hold."""
        rng = Random(seed)
        drawn = self._valid(rng, name)
        for _ in range(min(self._recipe.redraws, _MOST_JOBS_REDRAWN // self._recipe.jobs)):
            if drawn.is_binding:
                break
            drawn = self._valid(rng, name)
        return drawn

    def _valid(self, rng: Random, name: str | None) -> Drawn:
        try:
            return self._attempt(0, rng, name)
        except InputError:
            # Only binding can tell whether a formula behaves, so try again with other values.
            for attempt in range(1, min(_MOST_ATTEMPTS, _MOST_JOBS_ATTEMPTED // self._recipe.jobs)):
                with suppress(InputError):
                    return self._attempt(attempt, rng, name)
            raise

    def _attempt(self, attempt: int, rng: Random, name: str | None) -> Drawn:
        problem, recipe = self._problem, self._recipe
        owners = draw_owners(problem, self._agents, recipe, rng, attempt)
        head = {"name": name, "problem": self._text}
        draft = Draft(problem, recipe, rng, attempt, owners, head, dict(recipe.parameters))
        draw_workload(draft)
        agreement = Agreement(draft)
        draw_dates(draft)
        agreement.impose()
        draw_shortest_times(draft)
        return finish(draft, agreement)
