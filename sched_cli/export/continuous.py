"""The formulations in which a job's end is a variable: by positions, and by which of two jobs comes first."""

from functools import partial
from itertools import combinations, pairwise

from sched_cli.export.program import Program, Terms, times, total
from sched_cli.model.cost import Cost
from sched_cli.model.numbers import Number
from sched_cli.model.task import Feature


def positional(program: Program) -> None:
    """x_J_k says that job J is the k-th on its machine, and F_k is when that position ends."""
    task, jobs, lengths = program.task, program.jobs, program.lengths
    program.expect(10 * len(jobs) * sum(map(len, lengths)))
    ends, span = _ends(program), task.horizon - task.start
    chosen: list[list[tuple[Terms, Number]]] = [[] for _ in jobs]
    for machine in program.machines:
        allowed = [job for job in task.jobs if machine in lengths[job]]
        before: Terms = [(None, task.start)]
        for position in range(1, len(allowed) + 1):
            place = f"{program.on(machine)}_{position}"
            end = program.real(f"F{place}", task.start, task.horizon)
            here = {job: program.binary(f"x_{jobs[job]}{place}") for job in allowed}
            length = total(times(lengths[job][machine], own) for job, own in here.items())
            (program.at_most if program.machines[1:] else program.equal)(f"one_job{place}", total(here.values()), 1)
            program.at_most(f"follows{place}", before + length, end)
            if Feature.RELEASES in task.features:
                waits = total(times(task.release[job] - task.start, own) for job, own in here.items())
                program.at_most(f"released{place}", [*waits, *length, (None, task.start)], end)
            for job, own in here.items():
                chosen[job].append((own, lengths[job][machine]))
                unless = [(None, span), *times(-span, own)]
                program.at_most(f"from_{jobs[job]}{place}", end, ends[job] + unless)
                if task.precedence or Feature.FALLING_COSTS in task.features:  # a later end could be an advantage
                    program.at_most(f"until_{jobs[job]}{place}", ends[job], end + unless)
            before = end
    for name, places in zip(jobs, chosen):
        program.equal(f"one_position_{name}", total(own for own, _ in places), 1)
    taken = [total(times(length, own) for own, length in places) for places in chosen]
    program.state_question(ends, taken, partial(_cost, program, ends))


def precedence(program: Program) -> None:
    """y_I_J says that job I comes before job J, and x_J_M that J is on machine M."""
    task, jobs = program.task, program.jobs
    ends = _ends(program)
    if task.features <= {Feature.DEADLINES, Feature.PRECEDENCE, Feature.JOINT_LIMITS}:
        lengths = _linear_order(program, ends)
    else:
        program.expect(6 * len(jobs) * sum(map(len, program.lengths)))
        lengths = _disjunctions(program, ends)
    program.state_question(ends, lengths, partial(_cost, program, ends))


def _linear_order(program: Program, ends: list[Terms]) -> list[Terms]:
    """One machine that never waits: a job ends after its own length and those of all before it."""
    task, jobs, lengths = program.task, program.jobs, program.task.times.base
    program.expect(len(jobs) ** 3)
    first: dict[tuple[int, int], Terms] = {}
    for one, other in combinations(task.jobs, 2):
        first[one, other] = program.binary(f"y_{jobs[one]}_{jobs[other]}")
        first[other, one] = [(None, 1), *times(-1, first[one, other])]
    for a, b, c in combinations(task.jobs, 3):
        for cycle in (a, b, c, a), (a, c, b, a):
            name = "_".join(jobs[job] for job in cycle[:3])
            program.at_most(f"no_cycle_{name}", total(first[pair] for pair in pairwise(cycle)), 2)
    for job in task.jobs:
        earlier = total(times(lengths[other], first[other, job]) for other in task.jobs if other != job)
        program.equal(f"ends_{jobs[job]}", [*earlier, (None, task.start + lengths[job])], ends[job])
    return [[(None, length)] for length in lengths]


def _disjunctions(program: Program, ends: list[Terms]) -> list[Terms]:
    task, jobs, span = program.task, program.jobs, program.task.horizon - program.task.start
    uses: list[dict[int, Terms]] = []
    lengths: list[Terms] = []
    for job, own in enumerate(program.lengths):
        uses.append({m: program.binary(f"x_{jobs[job]}{program.on(m)}") if len(own) > 1 else [(None, 1)] for m in own})
        lengths.append(total(times(own[machine], use) for machine, use in uses[job].items()))
        if len(own) > 1:
            program.equal(f"one_machine_{jobs[job]}", total(uses[job].values()), 1)
        program.at_most(f"released_{jobs[job]}", [(None, task.release[job]), *lengths[job]], ends[job])
    for one, other in combinations(task.jobs, 2):
        if shared := sorted(uses[one].keys() & uses[other].keys()):
            first = program.binary(f"y_{jobs[one]}_{jobs[other]}")
            for machine in shared:
                apart = [(None, 2), *times(-1, uses[one][machine] + uses[other][machine])]
                for early, late, unless in (one, other, [(None, 1), *times(-1, first)]), (other, one, first):
                    name = f"before_{jobs[early]}_{jobs[late]}{program.on(machine)}"
                    program.at_most(name, ends[early] + lengths[late], ends[late] + times(span, [*unless, *apart]))
    return lengths


def _ends(program: Program) -> list[Terms]:
    task = program.task
    return [program.real(f"C_{job}", release, task.horizon) for job, release in zip(program.jobs, task.release)]


def _cost(program: Program, ends: list[Terms], job: int, cost: Cost, name: str) -> Terms:
    """An expression that is never below the job's cost, and can be equal to it."""
    end, earliest, horizon = ends[job], program.task.release[job], program.task.horizon
    if line := cost.as_line():
        return [*times(line.slope, end), (None, line.intercept)]
    if step := cost.as_step():
        is_late = program.binary(f"U_{name}")
        program.at_most(f"late_{name}", end, [(None, step[0]), *times(max(0, horizon - step[0]), is_late)])
        return times(step[1], is_late)
    if cost.is_convex():
        value = program.real(f"cost_{name}")
        for number, (slope, intercept) in enumerate(cost.lines, 1):
            program.at_most(f"line_{name}_{number}", [*times(slope, end), (None, intercept)], value)
        return value
    # The end lies in just one piece of the cost, and is 0 in the others.
    picks, shares, value = Terms(), Terms(), Terms()
    for number, ((slope, intercept), span) in enumerate(
        zip(cost.lines, pairwise([earliest, *cost.breaks, horizon])), 1
    ):
        if (low := max(span[0], earliest)) <= (high := min(span[1], horizon)):
            pick, share = program.binary(f"piece_{name}_{number}"), program.real(f"C_{name}_{number}")
            program.at_most(f"from_{name}_{number}", times(low, pick), share)
            program.at_most(f"until_{name}_{number}", share, times(high, pick))
            picks, shares, value = picks + pick, shares + share, value + times(slope, share) + times(intercept, pick)
    program.equal(f"one_piece_{name}", picks, 1)
    program.equal(f"pieces_{name}", shares, end)
    return value
