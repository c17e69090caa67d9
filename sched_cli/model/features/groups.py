"""Group technology: a family runs in one stretch, after its setup."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sched_cli.model.draft import Draft
from sched_cli.model.errors import did_you_mean, listing
from sched_cli.model.features.batches import FAMILY, SETUP, fixed_setups, numbered, with_setups
from sched_cli.model.features.constraint import Constraint, Key, Section
from sched_cli.model.features.data import Data
from sched_cli.model.formula import START_TIME, Formula, is_own, linear_form, substitute, symbols
from sched_cli.model.problem import Problem
from sched_cli.model.task import Feature, Task


class GroupTechnology(Constraint):
    token, name, spelling = "GT", "group technology", "gt"
    sentence = "Each family of jobs runs in one stretch, after a setup."
    section = Section.MACHINES

    def objections(self, problem: Problem) -> Iterator[str]:
        if problem.batching:
            yield "groups and batches do not go together; drop GT, and write 'families' to keep batches pure."

    def keys(self, problem: Problem) -> tuple[Sequence[Key], Sequence[Key]]:
        if problem.setup_formula is None:
            return [FAMILY], [SETUP]
        own = [name[:-2] for name in symbols(problem.setup_formula) if name.endswith("_f")]
        return [FAMILY], [Key("families", f"each family's {listing(own)}")] if own else []

    def bind(self, data: Data, task: Task) -> Task:
        data.features.add(Feature.GROUPS)
        families, formula = data.column("family", self.token, data.everyone), data.problem.setup_formula
        task = replace(task, group=numbered(families.get(job) for job in task.jobs))
        return with_setups(data, task, fixed_setups(data) if formula is None else _from_formula(data, formula))

    def draw(self, draft: Draft) -> None:
        families, recipe = draft.draw_families(), draft.recipe
        if draft.problem.setup_formula is None:
            draft.head["setup"] = dict(zip(families, recipe.draw_times(draft.rng, len(families), recipe.setups)))


def _from_formula(data: Data, formula: Formula) -> list[Formula]:
    need = "the formula for s_f"
    own = [symbol for symbol in symbols(formula) if is_own(symbol)]
    known = {symbol: data.parameter(symbol, need) for symbol in symbols(formula) if symbol not in (*own, START_TIME)}
    by_family: dict[str | None, Formula] = {}
    for family in dict.fromkeys(job.family for job in data.jobs if job.family is not None):
        values = data.instance.families.get(family, {})
        if missing := [symbol[:-2] for symbol in own if symbol[:-2] not in values]:
            near = "" if values else did_you_mean(family, data.instance.families)
            cure = f"add it, as in families: {{{family}: {{{missing[0]}: 1}}}}.{near}"
            data.fault(f"{need} needs '{missing[0]}' of family {family}; {cure}", "families")
            continue
        try:
            by_family[family] = substitute(formula, known | {symbol: values[symbol[:-2]] for symbol in own})
            linear_form(by_family[family], START_TIME)
        except ArithmeticError:
            data.fault(f"{need} has no value for family {family}; change it or its values", "families", family)
    return [by_family.get(job.family, 0) for job in data.jobs]
