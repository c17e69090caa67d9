import json

import pytest
import yaml
from click.testing import CliRunner

from sched_cli.cli.main import schedsolve
from sched_cli.model.instance import Instance, Job
from tests.command import environment, results, run

PROBLEM = "1|CO, Lmax^B<=Q|sum C^A"


def invoke(*arguments):
    return CliRunner().invoke(schedsolve, list(map(str, arguments)))


@pytest.mark.parametrize("format", ["yaml", "json", "jsonl"])
def test_instances_pipe_into_solve(format):
    instances = invoke("generate", PROBLEM, "-n", 8, "--count", 3, "--step", "1/3", "--format", format).stdout
    solved = results(run("solve", "--format", "jsonl", stdin=instances).stdout)
    assert [(result["status"], result["warnings"]) for result in solved] == [("optimal", [])] * 3
    assert len({result["instance"] for result in solved}) == len({result["objective"] for result in solved}) == 3


def test_the_output_depends_on_the_seed_alone():
    text = "1|ND, GT, r_j^A, deadline_j^B, fmax^B<=Q_B, sum wU^C<=Q_C|sum wT^A"
    first, second = (run("generate", text, "-n", 9, env=environment(PYTHONHASHSEED=seed)).stdout for seed in "12")
    assert first == second != invoke("generate", text, "-n", 9, "--seed", 1).stdout
    assert invoke("generate", text, "-n", 9, "--count", 2).stdout.startswith(first)


def test_options_reach_the_data():
    options = "-n 8 --times 5 --machines 4 --capacity 2 --shares 1:3 --start 7 --setups 2..2 --set α=0.5 --set Q=999"
    text = "Pm|CO, s-batch, b<n, p_j=p_j+alpha t, Cmax^B<=Q|sum C^A"
    instance = yaml.safe_load(invoke("generate", text, *options.split()).stdout)
    assert [instance[key] for key in ("machines", "capacity", "start", "setup")] == [4, 2, 7, 2]
    assert instance["parameters"] == {"alpha": 0.5, "Q": 999}
    assert [(job["agent"], job["p"]) for job in instance["jobs"]] == [("A", 5)] * 2 + [("B", 5)] * 6


def test_the_output_files_name_gives_the_format(tmp_path):
    assert invoke("generate", PROBLEM, "-n", 4, "--count", 2, "-o", tmp_path / "two.jsonl").exit_code == 0
    assert len(results((tmp_path / "two.jsonl").read_text())) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--times 9..1", "the lower first"),
        ("--tightness 2", "from 0 to 1"),
        ("--tardiness nan", "not a number"),
        ("--shares 0:1", "every agent needs a job"),
        ("--step 0", "above 0"),
        ("--set q=3", "no parameter 'q'; it has Q"),
        ("--set capacity=3", "use --capacity"),
        ("--set Q=soon", "not a number"),
    ],
)
def test_a_bad_option_is_refused(options, message):
    outcome = invoke("generate", PROBLEM, "-n", 4, *options.split())
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert message in outcome.stderr


def test_a_bound_out_of_reach_gets_one_warning():
    outcome = invoke("generate", "1|Cmax<=3|sum C", "-n", 9, "--count", 3)
    assert (outcome.exit_code, outcome.stderr.count("may be out of reach")) == (0, 1)


def test_the_schema_describes_every_key_and_every_layout_of_jobs():
    schema = json.loads(invoke("schema").stdout)
    for part, model in (schema, Instance), (schema["$defs"]["Job"], Job):
        assert all(entry["description"] for entry in part["properties"].values())
        assert set(part["properties"]) >= set(model.model_fields)
    assert "setup_times" in schema["properties"]
    assert [layout["type"] for layout in schema["properties"]["jobs"]["anyOf"]] == [
        "array",
        "object",
        "object",
        "string",
    ]
