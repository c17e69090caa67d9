import pytest

from sched_cli import InputError

WEIGHTED = " 26 24\n 1 10 40 30\n 56 25 9 9 11 12\n"
TIMES, ORDER = "5 6 7\n8 9 4\n", "2 3 1\n1 3 2\n"


def instances(files, name, text, format, **options):
    return [document.instance() for document in files.documents(name, text, source_format=format, **options)]


@pytest.mark.parametrize(("name", "settings"), [("wt2.txt", {}), ("data", {}), ("wt4.txt", {"jobs": "2"})])
def test_weighted_tardiness_by_name_by_weights_or_by_option(files, name, settings):
    first, second = instances(files, name, WEIGHTED, "orlib-wt", settings=settings)
    assert [(job.p, job.w, job.d) for job in first.jobs] == [(26, 1, 40), (24, 10, 30)]
    assert (second.name[-4:], second.problem, second.parameters) == ("-002", "1||sum wT", {})


def test_job_shops_count_machines_from_0_and_keep_their_names(files):
    text = "# instance one\n2 2\n0 5 1 6\n1 7 0 8\n ++++\n instance two\n A 1x2 shop\n1 2\n2 3 1 4\n"
    one, two = instances(files, "shops", text, "jsplib")
    assert (one.name, [(job.route, job.p) for job in one.jobs]) == ("one", [((1, 2), (5, 6)), ((2, 1), (7, 8))])
    assert (two.name, two.jobs[0].route) == ("two", (2, 1))


def test_taillard_flow_shops_have_a_line_for_each_machine(files):
    block = f"number of jobs, number of machines, initial seed :\n3 2 87365 30 28\nprocessing times :\n{TIMES}"
    first, second = instances(files, "tai.txt", block * 2, "taillard")
    assert (first.problem, [job.p for job in first.jobs]) == ("Fm||Cmax", [(5, 8), (6, 9), (7, 4)])
    assert second.name == "tai-2"


def test_taillard_job_shops_and_open_shops(files):
    (shop,) = instances(files, "t", f"Nb of jobs\n2 3 1 1\nTimes\n{TIMES}Machines\n{ORDER}", "taillard")
    assert (shop.problem, shop.jobs[0].p, shop.jobs[0].route) == ("Jm||Cmax", (5, 6, 7), (2, 3, 1))
    (shop,) = instances(files, "t", f"jobs :\n2 3 1 1\nprocessing times :\n{TIMES}machines :\n{ORDER}", "taillard")
    assert (shop.problem, [job.p for job in shop.jobs]) == ("Om||Cmax", [(7, 5, 6), (8, 4, 9)])


@pytest.mark.parametrize(
    ("format", "text", "words"),
    [
        ("orlib-wt", "1 2 3 4 5 6", "--set jobs="),
        ("orlib-wt", "1 2.5 3", "line 1"),
        ("jsplib", "2 2\n0 5 1 6\n", "only 1 follow"),
        ("jsplib", "1 2\n0 5 7 6\n", "line 2"),
        ("jsplib", "no numbers here", "no instance"),
        ("taillard", "3 2\n1 2 3\n1 2\n", "line 3"),
        ("taillard", f"2 3\n{TIMES}Machines\n1 1 2\n1 2 3\n", "line 5"),
    ],
)
def test_a_file_that_does_not_fit_its_format(files, format, text, words):
    with pytest.raises(InputError, match=words):
        instances(files, "data", text, format)
