"""Which job gets which colour."""

from collections.abc import Sequence
from typing import NamedTuple

from sched_cli.model.problem import natural_order
from sched_cli.model.task import Task


class Colour(NamedTuple):
    fill: str
    lettering: str  # readable on the fill
    basic: str  # for a terminal with 16 colours


# Those of Okabe and Ito, which colour-blind readers can tell apart. The first two differ in grey print too.
COLOURS = (
    Colour("#0072b2", "#ffffff", "blue"),
    Colour("#e69f00", "#000000", "yellow"),
    Colour("#009e73", "#000000", "green"),
    Colour("#cc79a7", "#000000", "magenta"),
    Colour("#56b4e9", "#000000", "cyan"),
    Colour("#d55e00", "#000000", "red"),
    Colour("#f0e442", "#000000", "bright_yellow"),
    Colour("#999999", "#000000", "white"),
)


class Colouring(NamedTuple):
    by: str  # "agent", "family" or "job"; empty where all jobs look alike
    names: Sequence[str]  # for the legend; empty where the colours only tell neighbours apart
    keys: Sequence[int]  # by job: its colour, and its index among the names


def colour(key: int) -> Colour:
    return COLOURS[key % len(COLOURS)]


def owners(agents: frozenset[str]) -> str:
    return "+".join(sorted(agents, key=natural_order))


def colouring_of(task: Task, split: list[int]) -> Colouring:
    """By agent; failing that by family; failing that by job, for the split jobs, whose parts the eye must find."""
    teams = sorted(set(task.agents), key=lambda agents: (not agents, len(agents), natural_order(owners(agents))))
    if len(teams) > 1:
        key = {agents: index for index, agents in enumerate(teams)}
        labels = [f"agent{'s' * (len(agents) > 1)} {owners(agents)}" if agents else "no agent" for agents in teams]
        return Colouring("agent", labels, [key[own] for own in task.agents])
    families = [job.family or "" for job in task.instance.jobs]
    if len(names := sorted(set(families), key=natural_order)) > 1:
        index = {name: position for position, name in enumerate(names)}
        labels = [f"family {name}" if name else "no family" for name in names]
        return Colouring("family", labels, [index[family] for family in families])
    return _by_job(task, split)


def _by_job(task: Task, split: list[int]) -> Colouring:
    """The split jobs take the colours in the order of their starts, so that neighbours differ. The rest share one."""
    keys = [0] * len(task.ids)
    if not split:
        return Colouring("", [], keys)
    reserved = int(len(split) < len(keys))
    for rank, job in enumerate(split):
        keys[job] = reserved + rank % (len(COLOURS) - reserved)
    names = ["whole jobs"] * reserved + [task.ids[job] for job in split]
    return Colouring("job", names if len(names) <= len(COLOURS) else [], keys)
