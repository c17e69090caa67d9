import subprocess
import sys

import pytest

from sched_cli.notation.criteria import CRITERIA
from sched_cli.render.instances import instance_text
from tests.command import PATIENCE, environment, lines, results, run
from tests.oracle import draw, optimum

REGULAR = [name for name in CRITERIA if not name.endswith(("E", "Emax", "cx", "TST", "RC"))]
PROBLEMS = [
    *(f"1|CO, {name}^B<=Q|{other}^A" for name, other in zip(REGULAR, REGULAR[5:] + REGULAR[:5])),
    *(f"P2|r_j, prec|{name}" for name in REGULAR),
    "1|ND, prec, deadline_j|a sum wC^A + b Lmax^B",
    "Q2|CO, r_j, Cmax^B<=Q|sum wT^A",
    "R2|CO, M_j, q_j|sum wU^A + Lmax^B",
    "1|CO, r_j, l_jk, sum C^A<=Q_A, Tmax^B<=Q_B|-",
    "1|r_j|sum vE + sum wT",
]


def test_highs_finds_the_exhaustive_optimum_of_every_formulation(tmp_path):
    tasks = [draw(text, seed, jobs=3, times=(seed, 4)) for text in PROBLEMS for seed in range(2)]
    (path := tmp_path / "tasks.jsonl").write_text(
        "".join(instance_text(task.instance, "jsonl").strip() + "\n" for task in tasks)
    )
    command = [sys.executable, "-m", "tests.export.highs", str(path)]
    done = subprocess.run(command, capture_output=True, text=True, env=environment(), timeout=PATIENCE)
    answers = results(done.stdout)
    assert len(answers) == len(tasks), done.stderr
    for task, answer in zip(tasks, answers):
        best = optimum(task)
        wanted = "Infeasible" if best is None else pytest.approx(0 if best is True else float(best), abs=1e-4)
        assert answer == dict.fromkeys(answer, wanted), task.instance


def test_names_can_be_read_and_numbers_keep_their_digits():
    jobs = [{"id": "a b", "p": 123456789, "d": 1}, {"id": "a-b", "p": 2, "d": 3}, {"id": "saw", "p": 1, "d": 3}]
    text = run("export", "-", stdin=lines({"problem": "1||Lmax", "jobs": jobs})).stdout
    assert all(part in text for part in ("C_saw", "z_Lmax", "y_a_b#1_a_b#2", "123456789"))


@pytest.mark.parametrize(
    ("problem", "formulation", "words"),
    [
        ("1||P(Lmax, sum C)", "positional", "one objective"),
        ("1|p-batch|Lmax", "precedence", "no parallel batches"),
        ("1||Emax + Tmax", "time-indexed", "between any two steps"),
        ("1||Lmax", "time-indexed", "limit"),
    ],
)
def test_what_a_formulation_cannot_state_is_refused(problem, formulation, words):
    instance = lines({"problem": problem, "jobs": [{"p": 10**7, "d": 1}, {"p": 3, "d": 9}]})
    done = run("export", "-", "--formulation", formulation, stdin=instance)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr
