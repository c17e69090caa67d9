from dataclasses import replace

import pytest

from sched_cli.solvers.single.dominance import Dominance
from tests.oracle import assert_same, draw, optimum, task_of

PROBLEMS = [
    "1||sum wT",
    "1||sum f",
    "1|deadline_j|sum wU",
    "1|ND|P(sum wY^A, fmax^B)",
    "1|CO, Lmax^B<=Q|P(sum wC^A, Tmax^C)",
    "1|CO, r_j, sum U^B<=Q|sum wT^A",
    "1|CO, r_j|P(Lmax^A, sum C^B)",
    "1|CO, p_j=b_j t, sum U^B=0|sum T^A",
    "1|CO, p_j=b_j(a+bt)|sum wC^A + Lmax^B",
    "1|CO, p_j=b_j(1-bt), Lmax^B<=Q|sum wT^A",
    "1|CO, p_j=a_j+bt, Lmax^B<=Q|sum wU^A",
    "1|CO, p_j=p_j r^alpha, Cmax^B<=Q|sum wC^A",
    "1|p_j=p_j r^alpha|Lmax",
    "1|CO, p_j^A=p_j r^alpha, p_j^B=p_j r^beta, Lmax^B<=Q|sum wC^A",
]


def pairs_of(task):
    leaders = Dominance(task).leaders
    return [(other, job) for job in task.jobs for other in task.jobs if leaders[job] >> other & 1]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_known_pairs_cut_off_no_optimum(problem):
    tasks = [draw(problem, seed, jobs=5) for seed in range(20)]
    for task in tasks:
        assert_same(task, optimum(replace(task, precedence=pairs_of(task))), optimum(task))
    assert any(map(pairs_of, tasks))


@pytest.mark.parametrize("problem", ["1|p_j=p_j r^2|sum C", "1|p_j=a_j+b_j t|sum C", "1|p_j=p_j(1+S)^2|sum C"])
def test_knows_no_pair_where_the_shorter_job_need_not_go_first(problem):
    jobs = [{"p": 1, "a": 1, "b": 1}, {"p": 2, "a": 2, "b": 5}]
    assert not pairs_of(task_of(problem, jobs))


def test_jobs_that_only_have_deadlines_follow_them():
    jobs = [{"agent": "A", "p": 1}, {"agent": "B", "p": 1, "d": 9}, {"agent": "B", "p": 5, "d": 7}]
    assert (2, 1) in pairs_of(task_of("1|CO, Lmax^B<=0|sum C^A", jobs))


@pytest.mark.parametrize("problem", ["1||sum wT", "1|prec|sum wC"])
def test_counts_the_sets_that_hold_their_leaders(problem):
    for seed in range(5):
        task = draw(problem, seed, jobs=8)
        pairs = pairs_of(task)
        closed = sum(all(done >> leader & 1 for leader, job in pairs if done >> job & 1) for done in range(2**8))
        assert Dominance(task).most_subsets() == closed
