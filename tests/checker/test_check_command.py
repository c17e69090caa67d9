import json
from fractions import Fraction
from pathlib import Path

import pytest
from click.testing import CliRunner

import sched_cli
from sched_cli.checker import check
from sched_cli.cli.main import schedsolve
from sched_cli.model.numbers import LongFraction
from sched_cli.render.json_results import result_json
from sched_cli.runner.preparation import prepare

JOBS = [{"id": "a", "p": 2, "d": 2}, {"id": "big one", "p": 3, "d": 3}, {"id": "[c]", "p": "1/3", "d": 9}]
SHOP = [{"id": "a", "p": [1, 2], "route": [1, 2]}, {"id": "b", "p": [4, 1], "route": [2, 1]}]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("i.json").write_text(json.dumps({"name": "shop", "problem": "1|Lmax<=3|sum C", "jobs": JOBS}))


def command(*arguments, stdin=None):
    return CliRunner().invoke(schedsolve, arguments, input=stdin)


def checked(answer, *options):
    """The exit code and the verdict, for an answer that is saved as a file."""
    Path("answer").write_text(answer if isinstance(answer, str) else json.dumps(answer))
    done = command("check", "i.json", "answer", "--format", "json", *options)
    return done.exit_code, json.loads(done.stdout) if done.stdout else done.stderr


def result(verb="solve"):
    return json.loads(command(verb, "i.json", "--format", "json").stdout)


@pytest.mark.parametrize(
    "answer",
    [
        "[c] a big one",
        "[c], a, big one",
        "[c] -> a -> big one\n",
        "# best so far\n[c]\na\nbig one\n",
        "Job\n[c]\na\nbig one\n",
        '["[c]", "a", "big one"]',
        "sequence: ['[c]', a, big one]",
        "Position;Job\n3;big one\n1;[c]\n2;a\n",
        "Plan\nJob,Machine,Start time,Finish\n[c],M1,0,1/3\na,M1,1/3,7/3\nbig one,M1,7/3,16/3\n",
        "job;start\na;0,333333333333333333\n[c];0\nbig one;2,3333333333333333\n",
        "job\tend\na\t7/3\n[c]\t1/3\nbig one\t16/3\n",
        [{"id": "[c]", "start": 0}, {"id": "a", "start": 1 / 3}, {"id": "big one", "start": 7 / 3}],
    ],
)
def test_a_schedule_in_any_form(answer):
    code, verdict = checked(answer)
    assert (code, verdict["valid"], verdict["objective"], verdict["exact"]["Lmax"]) == (0, True, 8, "7/3")
    assert verdict["other_criteria"]["sum U"] == 2


def test_a_typed_sequence_with_every_violation():
    done = command("check", "i.json", "big one a a [c] x")
    assert done.exit_code == 1
    for words in ("invalid: 3 violations", "x is not a job", "a is interrupted or repeated", "above its bound 3"):
        assert words in done.stdout


@pytest.mark.parametrize(
    ("problem", "jobs", "order", "value"),
    [
        ("P2||sum C", JOBS, "a big one [c]", Fraction(22, 3)),
        ("P2||sum C", JOBS, "a big one | [c]", Fraction(22, 3)),
        ("P2||Cmax", JOBS, "M2: a big one [c]", Fraction(16, 3)),
        ("P2||Cmax", JOBS, "big one [c]\na", Fraction(10, 3)),
        ("P2||Cmax", JOBS, [["a", "big one"], ["[c]"]], 5),
        ("1|p-batch|sum C", JOBS, "[c] (a big one)", 7),
        ("1|s-batch|sum C", JOBS, [["a", "big one"], "[c]"], Fraction(46, 3)),
        ("1|p_j=p_j r|Cmax", JOBS, "a big one [c]", 9),
        ("1||sum C", [{"p": 2}, {"p": 1}], "2 1", 4),
        ("J2||Cmax", SHOP, "a b", 8),
        ("J2||Cmax", SHOP, "a b a b", 6),
        ("J2||Cmax", SHOP, "b a | b a", 8),
    ],
)
def test_a_sequence_starts_each_job_as_early_as_it_can(problem, jobs, order, value):
    judgement = sched_cli.check({"problem": problem, "jobs": jobs}, order)
    assert (judgement.violations, judgement.objective) == ([], value)


def test_orders_that_wait_for_each_other_are_invalid():
    assert not sched_cli.check({"problem": "J2||Cmax", "jobs": SHOP}, "b a | a b").valid


def test_results_of_solve_and_pareto_pass():
    assert checked(result())[0] == 0
    code, verdict = checked(result("pareto"))
    assert (code, verdict["count"], verdict["problem"], verdict["warnings"]) == (0, 2, "1||P(sum C, Lmax)", [])
    assert command("check", "i.json", "-", stdin=command("solve", "i.json", "--format", "jsonl").stdout).exit_code == 0


def test_rounded_times_of_thousands_of_digits_pass():
    instance = {"problem": "1|p_j=b_j t|Cmax", "start": 1, "jobs": [{"b": f"1{'0' * 900}/7"}] * 6}
    Path("i.json").write_text(json.dumps(instance))
    assert command("check", "i.json", "-", stdin=command("solve", "i.json", "--format", "json").stdout).exit_code == 0


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ({"objective": 7}, "the objective is given as 7, but the schedule has 8"),
        ({"criteria": {"L_max": 2.3}, "exact": {}}, "Lmax is given as 2.3"),
        ({"criteria": {"Lmax": 2}}, "Lmax is given as 2,"),
        ({"exact": {"Lmax": "5/3"}}, "Lmax is given as 1.66"),
        ({"bound": 9}, "lower bound is given as 9"),
    ],
)
def test_a_false_claim(claim, words):
    code, verdict = checked(result() | claim)
    assert (code, len(verdict["violations"])) == (1, 1)
    assert words in verdict["violations"][0]


def test_a_front_with_a_repeated_and_a_dominated_point():
    front = result("pareto")
    front["front"] += [front["front"][0], {"sequence": ["big one", "a", "[c]"]}]
    assert checked(front)[1]["violations"] == [
        "the count is given as 2, but the front has 4",
        "point 3 repeats point 1",
        "point 4 is dominated by point 2",
    ]


def test_a_result_cannot_loosen_the_problem():
    code, verdict = checked({"problem": "1||sum C", "sequence": ["[c]", "big one", "a"]})
    assert (code, verdict["violations"]) == (1, ["Lmax is 10/3, above its bound 3"])
    assert "--problem" in verdict["warnings"][0]


def test_a_result_without_a_schedule_is_not_called_valid():
    code, verdict = checked({"status": "infeasible"})
    assert (code, verdict["status"], verdict["valid"]) == (2, "unchecked", False)


def test_results_go_with_the_instances_of_their_names():
    instances = [{"name": name, "problem": "1||Cmax", "jobs": [{"id": name, "p": 1}]} for name in "xyz"]
    Path("i.json").write_text("\n".join(map(json.dumps, instances)))
    code, verdicts = checked([{"instance": name, "schedule": [name]} for name in "zx"])
    assert (code, [verdict["status"] for verdict in verdicts]) == (2, ["valid", "error", "valid"])


def test_a_table_of_jobs_takes_the_problem_of_the_result():
    Path("jobs.csv").write_text("job,p,d\na,2,2\nbig one,3,3\n[c],1/3,9\n")
    assert command("check", "jobs.csv", "-", stdin=json.dumps(result())).exit_code == 0


@pytest.mark.parametrize(
    ("answer", "options", "words"),
    [
        ("", (), "empty"),
        ("instance,problem,status,objective\nshop,1||Cmax,optimal,7\n", (), "--format json"),
        ("x y z", (), "names no job"),
        ("(a big one", (), "never closed"),
        ({"problem": "1||Cmax", "jobs": []}, (), "instance comes first"),
        ({"format": 2, "schedule": 5}, (), "upgrade"),
        ('{"schedule": [\n{"job": "a", "start": "8:30"}]}', (), "answer, line 2: start of a"),
        ("job,start\na,0\nbig one,\n", (), "no start or end for big one"),
        ("job,start\na,0\n", ("--problem", "P2||Cmax"), "no machine for a"),
        ("job,start\na,0\n", ("--problem", "1|s-batch|Cmax"), "no batch for a"),
    ],
)
def test_an_answer_that_cannot_be_understood(answer, options, words):
    code, said = checked(answer, *options)
    assert code == 2
    assert words in str(said)


def test_a_mistyped_file_name_is_no_sequence():
    assert "no such file" in command("check", "i.json", "reslt.json").stderr


def test_names_do_nothing_in_the_terminal():
    shown = command("check", "i.json", "-", stdin=json.dumps(["a", "[bold]x\x1b[2J"])).stdout
    assert "[bold]x\\x1b[2J is not a job" in shown


@pytest.mark.parametrize("beta", ["", "p-batch, b=1, "])
def test_long_exact_times_are_checked_and_written_to_the_last_digit(beta):
    jobs = [{"a": 1, "b": f"1/{10**100 + job}"} for job in range(12)]
    instance = sched_cli.Instance(problem=f"1|{beta}p_j=a_j+b_j t|Cmax", jobs=jobs)
    solved, task = sched_cli.solve(instance), prepare(instance)
    assert type(solved.objective) is LongFraction
    assert Fraction(json.loads(result_json(solved))["exact"]["Cmax"]) == solved.objective
    solved.schedule[-1].end += Fraction(1, 10**2000)
    assert len(check(task, solved.schedule).violations) == 1
