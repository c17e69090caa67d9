"""The formulation with a variable for each job and each time at which it could start."""

from collections import defaultdict

from sched_cli.export.program import Program, Terms, times, total
from sched_cli.model.cost import Cost
from sched_cli.model.errors import Fault, InputError
from sched_cli.model.numbers import Number, common_unit, simplify
from sched_cli.model.task import Feature


def time_indexed(program: Program) -> None:
    """x_J_t says that job J starts t steps after the start. A step is the longest that divides all the times."""
    task, jobs = program.task, program.jobs
    step = _step(program)
    steps = int((task.horizon - task.start) // step)
    program.expect(steps * sum(2 + length // step for own in program.lengths for length in own.values()))
    # Identical machines need only be counted, unless a job of no length must find one that is between two jobs.
    are_pooled = task.has_identical_machines and all(task.times.base)
    busy, passing, instants = (defaultdict[tuple[int, int], Terms](list) for _ in range(3))
    options: list[list[tuple[Terms, Number, Number]]] = []  # by job: a variable, with the end and the length
    for job, lengths in enumerate(program.lengths):
        options.append([])
        for machine, length in list(lengths.items())[: 1 if are_pooled else None]:
            ticks, on = int(length // step), "" if are_pooled else program.on(machine)
            for tick in range(int((task.release[job] - task.start) // step), steps - ticks + 1):
                starts = program.binary(f"x_{jobs[job]}{on}_{tick}")
                options[job].append((starts, simplify(task.start + tick * step + length), length))
                for moment in range(tick, tick + ticks):
                    busy[machine, moment] += starts
                    passing[machine, moment] += starts * (moment > tick)
                instants[machine, tick] += starts * (not ticks)
        program.equal(f"one_start_{jobs[job]}", total(starts for starts, _, _ in options[job]), 1)
    for (machine, moment), running in busy.items():
        on = "" if are_pooled else program.on(machine)
        program.at_most(f"capacity{on}_{moment}", running, len(program.machines) if are_pooled else 1)
        for number, instant in enumerate(instants[machine, moment], 1):
            program.at_most(f"between_jobs{on}_{moment}_{number}", [instant, *passing[machine, moment]], 1)

    def cost_of(job: int, cost: Cost, name: str) -> Terms:
        return total(times(cost.at(end), starts) for starts, end, _ in options[job])

    ends = [total(times(end, starts) for starts, end, _ in own) for own in options]
    program.state_question(ends, [total(times(time, starts) for starts, _, time in own) for own in options], cost_of)


def _step(program: Program) -> Number:
    task = program.task
    dates = list(task.release)
    if Feature.FALLING_COSTS in task.features:
        if task.limits or task.merged_objectives[1:] or not task.merged_objectives[0].is_sum:
            cause = "with earliness, a bound or a maximum can put the best start between any two steps of time"
            raise InputError(Fault(f"{cause}; choose the positional or the precedence formulation", ("problem",)))
        dates += [time for cost in task.merged_objectives[0].costs.values() for time in cost.breaks]
        dates += [time for time in task.hard_deadline if time is not None]
    lengths = [length for own in program.lengths for length in own.values()]
    return common_unit([*lengths, *task.lags.values(), *(date - task.start for date in dates)])
