"""What a plant adds to the timing rule: changeovers, breaks and resources. Like the rule, it runs exact or compiled."""

from typing import Any, NamedTuple

from sched_cli.timing import Value, inlined, subroutine

Table = Any  # a list, a list of rows, or an array
NO_FAMILY = -1

# The entries of a machine's row of `Plant.calendar`: where its single breaks and its pattern lie in `Plant.breaks`.
SINGLE, PATTERN, PATTERN_END = range(3)


class Plant(NamedTuple):
    never: Value  # after the horizon: the start of an operation that fits nowhere
    has_changeovers: bool
    matrix: Table  # by machine: its matrix in `changeover`
    changeover: Table  # by matrix, family before and family after
    first_setup: Table  # by operation
    has_breaks: bool
    resumes: bool
    calendar: Table  # by machine
    breaks: Table  # rows of begin and end
    period: Value
    longest_fit: Table  # by machine: no longer operation ever fits between two breaks
    capacity: Table  # by resource, in whole units
    need: Table  # by operation and resource


class Profile(NamedTuple):
    """What is held of each resource from each time until the next. n operations need room for 2n + 1 times."""

    size: Table  # one number: the times in use. The first is the start, and from the last nothing is held
    time: Table
    held: Table  # by time and resource


@inlined
def changeover(plant: Plant, machine: int, before: int, after: int, operation: int) -> Value:
    """The setup of an operation of the family `after`, on a machine whose last was of the family `before`."""
    if before == NO_FAMILY or not plant.has_changeovers:
        return plant.first_setup[operation]
    return plant.changeover[plant.matrix[machine]][before][after]


@subroutine
def next_break(plant: Plant, machine: int, time: Value) -> tuple[Value, Value]:
    """The first that ends after this time. If there is none, it begins and ends at this time."""
    own = plant.calendar[machine]
    index = _first_to_end_after(plant.breaks, own[SINGLE], own[PATTERN], time)
    begin = end = time
    if index < own[PATTERN]:
        begin, end = plant.breaks[index][0], plant.breaks[index][1]
    if own[PATTERN] < own[PATTERN_END]:
        offset = time // plant.period * plant.period
        index = _first_to_end_after(plant.breaks, own[PATTERN], own[PATTERN_END] - 1, time - offset)
        if begin == end or plant.breaks[index][0] + offset < begin:
            begin, end = plant.breaks[index][0] + offset, plant.breaks[index][1] + offset
    return begin, end


@inlined
def _first_to_end_after(breaks: Table, low: int, high: int, time: Value) -> int:
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if breaks[middle][1] > time else (middle + 1, high)
    return low


@inlined
def after_work(plant: Plant, machine: int, time: Value, work: Value) -> Value:
    """When so much work is done, if it begins at this time and pauses for breaks."""
    while plant.has_breaks and work and time < plant.never:
        begin, end = next_break(plant, machine, time)
        if begin == end or time + work <= begin:
            break
        work, time = work - max(time, begin) + time, end
    return time + work


@inlined
def clear_start(plant: Plant, machine: int, start: Value, end: Value) -> Value:
    """The start itself, if the breaks allow work to take that time; otherwise the next start that is worth a try."""
    if not plant.has_breaks or start >= plant.never:
        return start
    begin, until = next_break(plant, machine, start)
    if begin == until or end <= begin or (plant.resumes and start < begin):
        return start
    return plant.never if end - start > plant.longest_fit[machine] else until


@subroutine
def free_start(plant: Plant, profile: Profile, operation: int, start: Value, end: Value) -> Value:
    """The start itself, if the operation's needs can be met until its end; otherwise the next that is worth a try."""
    later, index = start, _time_at(profile, start)
    while start < end and index < profile.size[0] - 1 and profile.time[index] < end:
        for resource in range(len(plant.capacity)):
            if profile.held[index][resource] + plant.need[operation][resource] > plant.capacity[resource]:
                later = profile.time[index + 1]
        index += 1
    return later


@subroutine
def hold(plant: Plant, profile: Profile, operation: int, start: Value, end: Value) -> None:
    """Add the operation's needs to the profile."""
    if start < end:
        for index in range(_split(plant, profile, start), _split(plant, profile, end)):
            for resource in range(len(plant.capacity)):
                profile.held[index][resource] += plant.need[operation][resource]


@inlined
def _time_at(profile: Profile, time: Value) -> int:
    """The index of the last time that is not after this one."""
    low, high = 0, int(profile.size[0])
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if profile.time[middle] <= time else (low, middle)
    return low


@subroutine
def _split(plant: Plant, profile: Profile, time: Value) -> int:
    """The index of this time, which is added if it is new."""
    index = _time_at(profile, time)
    if profile.time[index] == time:
        return index
    for row in range(profile.size[0], index, -1):
        profile.time[row] = profile.time[row - 1]
        for resource in range(len(plant.capacity)):
            profile.held[row][resource] = profile.held[row - 1][resource]
    profile.time[index + 1] = time
    profile.size[0] += 1
    return index + 1
