"""Memory, threads and Ctrl-C in the steps around a search."""

import subprocess
import sys
import threading

import pytest

from sched_cli.model.problem import Goal
from sched_cli.solvers import dispatch
from sched_cli.solvers.budget import Budget, OutOfTime, clock, interrupt
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.registry import registry
from sched_cli.solvers.support.kernels.mode import Mode
from tests.oracle import draw
from tests.solvers.test_reductions import Only


def test_a_front_whose_schedules_would_outgrow_the_memory_gives_way():
    task, solver = draw("1|CO|P(sum C^A, sum C^B)", 0, jobs=24, times=(1, 99), shares=(1, 1)), registry.named("chains")
    pieces = sum(map(len, solver.solve(task, Budget(path="interpreted")).schedules))
    with pytest.raises(MemoryError):
        solver.solve(task, Budget(path="interpreted", memory=250 * pieces))


def test_an_unfinished_front_is_thinned(monkeypatch):
    task = draw("1|CO|P(sum C^A, sum C^B)", 0, jobs=8, times=(1, 99), shares=(1, 1))
    schedules = registry.named("chains").solve(task, Budget()).schedules
    monkeypatch.setattr(dispatch.DispatchParameters, "most_pieces_when_late", 8 * 4)
    unfinished = Only(Goal.FRONT, fails=lambda: Outcome(schedules))
    assert 1 < len(dispatch.Dispatch([unfinished]).solve(task, Budget(), with_fallback=True).schedules) <= 5
    assert len(schedules) > 5


def test_ctrl_c_does_not_wait_for_the_compiler():
    is_compiled = threading.Event()

    class SlowToCompile:
        def compiled(self, alarm):
            clock.pause()
            interrupt.set()
            is_compiled.wait()

    try:
        with pytest.raises(OutOfTime):
            Mode(Budget(), compiled=True, floating=False).run(SlowToCompile())
    finally:
        is_compiled.set()
        interrupt.clear()
        clock.resume()


def test_kernels_load_while_another_thread_is_importing_numpy():
    script = (
        "import sys, threading, sched_cli.solvers.support, sched_cli.solvers.budget\n"
        "threading.Thread(target=__import__, args=['numpy']).start()\n"
        "while 'numpy' not in sys.modules: pass\n"
        "import sched_cli.solvers.support.kernels, numpy; print(numpy.arange(3).sum())"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("3\n", "")
