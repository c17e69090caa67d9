from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import click

from sched_cli.cli import messages
from sched_cli.cli.messages import ExitCode
from sched_cli.cli.options import reading_options
from sched_cli.cli.output import destination
from sched_cli.model.errors import InputError
from sched_cli.model.judgement import Answer, Judgement
from sched_cli.model.task import Task
from sched_cli.readers import Document, ReadOptions, read
from sched_cli.readers.answers import read_answers
from sched_cli.readers.table_document import TableDocument
from sched_cli.readers.timetables import SCHEDULE_KEYS
from sched_cli.render.json_results import judgement_json
from sched_cli.runner.judging import judge
from sched_cli.runner.preparation import prepare

_CODES = {"valid": ExitCode.FOUND, "invalid": ExitCode.INFEASIBLE}


@click.command(short_help="Judge a schedule from any source.")
@click.argument("instance", type=click.Path(allow_dash=True))
@click.argument("result", type=click.Path(allow_dash=True))
@reading_options
@click.option("--format", type=click.Choice(["table", "json", "jsonl"]), default="table", show_default=True)
def check(instance: str, result: str, reading: ReadOptions, format: str) -> None:
    """Judge a schedule from any source, and list every violation and all criteria.

    RESULT is a result file, a table with the columns job, machine, start, end and batch, or a sequence of job ids in
    a file or typed in quotes. In a sequence, brackets hold a batch and | begins the next machine; each job starts as
    early as it can. The exit code is 1 if the schedule is invalid, or does not have the values that are claimed for it.

    \b
    Examples:
      schedsolve check instance.yaml result.json
      schedsolve check instance.yaml plan.csv --format json
      schedsolve check instance.yaml '(A1 A2) B1 | A3'
      schedsolve solve instance.yaml --format json | schedsolve check instance.yaml -
    """
    if instance == result == "-":
        raise InputError("only one of INSTANCE and RESULT can be standard input; name a file for the other")
    # --columns serves both tables, the schedule's and the jobs'.
    own = {key: heading for key, heading in reading.columns.items() if key in SCHEDULE_KEYS}
    others = {key: heading for key, heading in reading.columns.items() if key not in own}
    answers = list(read_answers(result, replace(reading, columns=own), lambda note: messages.say([note])))
    if not answers:
        raise InputError(f"{result}: it is empty, with no schedule; give a result, a table or a sequence of job ids")
    code = ExitCode.FOUND
    with destination(None, format) as write:
        for document, answer in _pairs(read([instance], replace(reading, columns=others)), answers):
            judgement = _judgement(document, answer)
            code = max(code, _CODES.get(judgement.status, ExitCode.BAD_INPUT))
            if format != "table":
                write(judgement_json(judgement, pretty=format == "json"))
            elif judgement.status != "error":
                from sched_cli.render.terminal.judgement import judgement_text

                write(judgement_text(judgement))
    click.get_current_context().exit(code)


def _pairs(documents: Iterator[Document], answers: list[Answer]) -> Iterator[tuple[Document, Answer | None]]:
    """Results go with the instances of their names. Where no name is shared, they go by their order."""
    first = list(islice(documents, 2))
    if len(first) == 1:
        named = [answer for answer in answers if answer.instance == first[0].name] if answers[1:] else []
        yield from ((first[0], answer) for answer in named or answers)
        return
    by_name: dict[str | None, deque[Answer]] = {}
    for answer in answers:
        by_name.setdefault(answer.instance, deque()).append(answer)
    instances = list(chain(first, documents))
    names = [document.name for document in instances]
    if by_name.keys().isdisjoint(names):
        if len(answers) != len(instances):
            cure = "give as many of each, or name them alike"
            raise InputError(f"{len(instances):,} instances cannot be paired with {len(answers):,} results; {cure}")
        yield from zip(instances, answers)
        return
    if len(answers) == 1:
        yield instances[names.index(answers[0].instance or "")], answers[0]
        return
    for document, name in zip(instances, names):
        yield document, by_name[name].popleft() if by_name.get(name) else None
    if spare := sum(map(len, by_name.values())):
        messages.say([f"warning: {spare:,} of the results name no instance here, and are not checked"])


def _task(document: Document) -> Task:
    try:
        return prepare(document.instance())
    except InputError as error:
        raise document.locate(error) from None


def _judgement(document: Document, answer: Answer | None) -> Judgement:
    # A table of jobs states no problem, so without --problem the result's is taken.
    if (
        answer is not None
        and isinstance(document, TableDocument)
        and not (document.options.problem or document.options.goal)
    ):
        document.options = replace(document.options, problem=answer.problem)
    try:
        task = _task(document)
        if answer is None:
            raise InputError(f"{document.name}: there is no result for this instance; solve it, or leave it out")
        judgement = judge(task, answer, document.name)
    except InputError as error:
        messages.say([*document.notes, *messages.error_lines(str(error))])
        return Judgement(instance=document.name, status="error", message=str(error))
    messages.say([*document.notes, *(f"warning: {judgement.instance}: {text}" for text in judgement.warnings)])
    return judgement
