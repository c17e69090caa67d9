"""Breeds lists of a project's jobs (Hartmann, 1998), and justifies each (Valls, Ballestín and Quintanilla, 2005)."""

import math
from typing import NamedTuple

from sched_cli.solvers.support.kernels import Array, kernel, subroutine
from sched_cli.solvers.support.kernels.chance import below
from sched_cli.timing.plant import Plant, Profile, free_start, hold

FORWARD, BACKWARD = range(2)
# The last two rows of `orders` and `scores`. The members of the population come first.
_CHILD, BEST = -2, -1
# A list's scores. Two lists with the same of both count as one.
MAKESPAN, _TOTAL_OF_ENDS = range(2)
_JOBS_PER_SWAP = 4  # in a child
_SWAPS_TO_MIX = 200  # for each job of a founder, which is made from the best list. The first is that list itself


class Project(NamedTuple):
    lengths: Array
    releases: Array  # by direction and job, like the next
    first_arc: Array
    awaited: Array  # by direction and arc, like the next: the job that must be done
    lags: Array
    orders: Array  # each keeps the precedence
    scores: Array
    ends: Array  # this and the next three are scratch
    earliness: Array  # the negative of each start
    is_taken: Array
    profile: Profile
    chance: Array


@kernel
def breed(alarm: Array, project: Project, plant: Plant, members: int, born: int, children: int) -> int:
    """The first children to be born fill the population. Each later one may take the place of its worse parent.

    Returns how many were better than that parent.
    """
    orders, scores, chance, jobs, gains = project.orders, project.scores, project.chance, len(project.lengths), 0
    for child in range(born, born + children):
        if alarm[0]:
            break
        mother, father = (BEST, BEST) if child < members else (below(chance, members), below(chance, members))
        _cross(project, orders[mother], orders[father])
        _swap_neighbours(project, jobs * min(child, 1) * _SWAPS_TO_MIX if child < members else jobs // _JOBS_PER_SWAP)
        for direction in FORWARD, BACKWARD, FORWARD:
            _time(project, plant, direction)
        _reverse_by(orders[_CHILD], project.earliness)
        rival = child if child < members else mother if scores[mother, MAKESPAN] > scores[father, MAKESPAN] else father
        if child < members or (scores[_CHILD, MAKESPAN] <= scores[rival, MAKESPAN] and _is_new(scores, members)):
            gains += child < members or scores[_CHILD, MAKESPAN] < scores[rival, MAKESPAN]
            _keep(project, rival)
        if scores[_CHILD, MAKESPAN] < scores[BEST, MAKESPAN]:
            _keep(project, BEST)
    return gains


@subroutine
def _cross(project: Project, mother: Array, father: Array) -> None:
    """Three stretches, each of the next jobs of one parent that the child still lacks."""
    jobs, child, is_taken, count = len(mother), project.orders[_CHILD], project.is_taken, 0
    one, other = below(project.chance, jobs), below(project.chance, jobs)
    for job in range(jobs):
        is_taken[job] = False
    for parent, stop in (mother, min(one, other)), (father, max(one, other)), (mother, jobs):
        for job in parent:
            if count < stop and not is_taken[job]:
                child[count], is_taken[job], count = job, True, count + 1


@subroutine
def _swap_neighbours(project: Project, swaps: int) -> None:
    child = project.orders[_CHILD]
    for _ in range(swaps if len(child) > 1 else 0):
        place = below(project.chance, len(child) - 1)
        early, late, is_free = child[place], child[place + 1], True
        for arc in range(project.first_arc[FORWARD, late], project.first_arc[FORWARD, late + 1]):
            is_free = is_free and project.awaited[FORWARD, arc] != early
        if is_free:
            child[place], child[place + 1] = late, early


@subroutine
def _time(project: Project, plant: Plant, direction: int) -> None:
    """Start each job of the child as early as it can, and list them anew for the other direction of time."""
    order, ends, profile, score = project.orders[_CHILD], project.ends, project.profile, project.scores[_CHILD]
    profile.size[0], score[MAKESPAN], score[_TOTAL_OF_ENDS] = 1, -math.inf, 0.0
    for resource in range(len(plant.capacity)):
        profile.held[0, resource] = 0
    for job in order:
        start, later = -math.inf, project.releases[direction, job]
        for arc in range(project.first_arc[direction, job], project.first_arc[direction, job + 1]):
            later = max(later, ends[project.awaited[direction, arc]] + project.lags[direction, arc])
        while later > start:
            start, later = later, free_start(plant, profile, job, later, later + project.lengths[job])
        end = start + project.lengths[job]
        ends[job], project.earliness[job] = end, -start
        hold(plant, profile, job, start, end)
        score[MAKESPAN], score[_TOTAL_OF_ENDS] = max(score[MAKESPAN], end), score[_TOTAL_OF_ENDS] + end
    _reverse_by(order, ends)


@subroutine
def _reverse_by(order: Array, keys: Array) -> None:
    """The greatest first. Ties are reversed too, so that a job without length stays on its side of the others."""
    for index in range(len(order) // 2):
        order[index], order[-1 - index] = order[-1 - index], order[index]
    for index in range(len(order)):
        job, place = order[index], index
        while place and keys[order[place - 1]] < keys[job]:
            order[place], place = order[place - 1], place - 1
        order[place] = job


@subroutine
def _is_new(scores: Array, members: int) -> bool:
    for member in range(members):
        is_level = scores[member, MAKESPAN] == scores[_CHILD, MAKESPAN]
        if is_level and scores[member, _TOTAL_OF_ENDS] == scores[_CHILD, _TOTAL_OF_ENDS]:
            return False
    return True


@subroutine
def _keep(project: Project, row: int) -> None:
    for place in range(len(project.lengths)):
        project.orders[row, place] = project.orders[_CHILD, place]
    for score in MAKESPAN, _TOTAL_OF_ENDS:
        project.scores[row, score] = project.scores[_CHILD, score]
