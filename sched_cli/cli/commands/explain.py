import os
import re
from collections.abc import Iterator

import click

from sched_cli import theory
from sched_cli.cli import messages
from sched_cli.cli.options import reading_options
from sched_cli.generator import Generator, Recipe
from sched_cli.model.binding import bind
from sched_cli.model.errors import InputError
from sched_cli.model.explanation import Choice, Explanation
from sched_cli.model.problem import Problem
from sched_cli.model.task import Task
from sched_cli.notation import parse, problem_of
from sched_cli.readers import ReadOptions, read
from sched_cli.render.json_results import explanation_json

# Enough for the data to have no special form by chance, and few enough for the exact searches to fit.
_GENERIC_JOBS = 16
_FILE_NAME = re.compile(r"[^|]*\.[A-Za-z]{3,6}")  # so that a mistyped one is not parsed as a problem


@click.command(short_help="Say what a problem means and how hard it is.")
@click.argument("subject", metavar="STRING|FILE")
@click.option("--format", type=click.Choice(["table", "json"]), default="table", show_default=True)
@click.option("--verbose", "-v", is_flag=True, help="Also say why each other solver does not fit.")
@reading_options
def explain(subject: str, format: str, verbose: bool, reading: ReadOptions) -> None:
    """Say what a problem means, what data it needs, how hard it is and which solver would run.

    Given a file, the solver is chosen for its data, which can be easier than its string.

    \b
    Examples:
      schedsolve explain '1|CO, Lmax^B<=Q|sum wT^A'
      schedsolve explain instance.yaml
      schedsolve explain '1|s-batch|P(Cmax, sum C)' --format json
    """
    if subject == "-" or os.path.exists(subject) or _FILE_NAME.fullmatch(subject):
        explanations = _of_file(subject, reading)
    elif reading != ReadOptions():
        raise click.UsageError("--problem, --set and the like say how to read a file; leave them out for a string")
    else:
        explanations = iter([_of_string(parse(subject))])
    for number, explanation in enumerate(explanations):
        if format == "json":
            click.echo(explanation_json(explanation))
        else:
            from sched_cli.render.terminal.explanation import explanation_text

            print(("\n" if number else "") + explanation_text(explanation, verbose))


def _of_string(problem: Problem) -> Explanation:
    jobs = max(_GENERIC_JOBS, 2 * len(problem.agents))
    # Some formulas make times grow too fast for so many jobs.
    for count in jobs, max(4, len(problem.agents)):
        try:
            task = _generic_task(problem, count)
        except InputError:
            continue
        return theory.explain(
            problem, theory.choice_for(task, f"{count} random jobs; data of a special form may get a faster solver")
        )
    return theory.explain(problem, Choice("lack of data: none was found that suits the string's formulas and promises"))


def _generic_task(problem: Problem, jobs: int) -> Task:
    """Random data of no special form: its due dates can be missed, and no bound is 0."""
    instance = Generator(problem, Recipe(jobs, tardiness=0.7, tightness=0)).draw(seed=0).instance
    raised = {name: instance.parameters[name] or 1 for _, name in problem.bounds if isinstance(name, str)}
    return bind(problem, instance.model_copy(update={"parameters": instance.parameters | raised}))


def _of_file(path: str, reading: ReadOptions) -> Iterator[Explanation]:
    for document in read([path], reading):
        instance, problem = document.instance(), None
        messages.say(document.notes)
        try:
            problem = parse(instance.problem)
            task = bind(problem := problem_of(instance), instance)
        except InputError as error:
            # What the string needs is most worth knowing when the data lacks it.
            if problem is not None:
                yield _of_string(problem)
            raise document.locate(error) from None
        yield theory.explain(problem, theory.choice_for(task, f"the data of {document.name}"))
