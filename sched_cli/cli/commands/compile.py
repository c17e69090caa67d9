import multiprocessing
import os
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor

import click

from sched_cli.cli import messages
from sched_cli.cli.options import WholeNumber
from sched_cli.generator import Generator, Recipe
from sched_cli.notation import parse
from sched_cli.runner.preparation import prepare
from sched_cli.runner.warming import PROBLEMS, warm_up

_JOBS = 20  # enough for the subset search to use its bounds


@click.command(short_help="Compile the kernels ahead of a first run.")
@click.argument("strings", metavar="[STRING]...", nargs=-1)
@click.option("--jobs", type=WholeNumber(1), metavar="N", help="How many processes.  [default: one for each core]")
def compile(strings: Sequence[str], jobs: int | None) -> None:
    """Fill the cache of compiled kernels, for an image or a cluster: for these problems, or for the usual ones.

    The cache lies beside the package, or in NUMBA_CACHE_DIR. It holds for this kind of processor.

    \b
    Examples:
      schedsolve compile
      schedsolve compile 'FJ|s_jk, nr-a|sum wT'
    """
    for string in strings:
        parse(string)
    strings = strings or PROBLEMS
    with ProcessPoolExecutor(
        min(jobs or os.cpu_count() or 1, len(strings)), multiprocessing.get_context("spawn")
    ) as pool:
        for string in pool.map(_compile_for, strings):
            messages.say([f"ready for {string}"])


def _compile_for(string: str) -> str:
    problem = parse(string)
    warm_up(prepare(Generator(problem, Recipe(max(_JOBS, len(problem.agents)))).draw(0).instance))
    return string
