import pytest

from sched_cli import InputError
from tests.readers.benchmark_samples import PLANT_FILES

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


FLOW_SHOPS = f"number of jobs, number of machines :\n3 2 87365\nprocessing times :\n{TIMES}" * 2
OPEN_SHOP = f"number of jobs :\n2 3 1 1\nprocessing times :\n{TIMES}machines :\n{ORDER}"
JOB_SHOP = "2 3\n2 9 0 1 1 4\n1 7 2 3\n"
TARDINESS = "".join(" ".join(map(str, range(first, first + 10))) + "\n" for first in (11, 1, 21) * 2)


@pytest.mark.parametrize(
    ("format", "text", "problem"),
    [
        ("taillard", FLOW_SHOPS, "Fm||Cmax"),
        ("taillard", OPEN_SHOP, None),
        ("jsplib", f"# A shop\n{JOB_SHOP}", None),
        ("orlib-wt", TARDINESS, None),
    ],
)
def test_a_format_is_known_by_its_content(files, format, text, problem):
    named = instances(files, "data.txt", text, format, problem=problem)
    assert instances(files, "data.txt", text, None, problem=problem) == named


@pytest.mark.parametrize(
    "text",
    [
        "3 2\n5 6 7\n8 9 4\n",
        "2 2 1.5\n2 1 1 3 2 1 4 2\n1 1 2 6\n",
        "Problem Size: 2\nBegin Problem Specification\nProcess Times:\n4\n5\n",
        "jobs (incl. supersource/sink ): 2\njobnr. mode duration\n1 1 4\n2 1 5\n",
    ],
)
@pytest.mark.parametrize("problem", ["1||Cmax", "R||Cmax"])
def test_an_unknown_format_is_no_table(files, text, problem):
    message = files.error("data.txt", text, problem=problem)
    assert "format" in message or "check --from" in message
    assert "--columns" not in message


def test_a_table_of_lists_is_no_benchmark(files):
    assert files.jobs("t.txt", "p\n2 2\n3 4\n5 6\n", "p", problem="F||Cmax") == [((2, 2),), ((3, 4),), ((5, 6),)]


def test_a_misfit_at_the_end_refuses_the_whole_file(files):
    (document,) = files.documents("data", JOB_SHOP + "2 2\n0 1 1 1\n", source_format="jsplib")
    with pytest.raises(InputError, match="only 1 follow"):
        document.instance()


def test_taillard_machines_may_count_from_0(files):
    (shop,) = instances(files, "t", f"2 3\n{TIMES}1 2 0\n0 2 1\n", "taillard")
    assert [job.route for job in shop.jobs] == [(2, 3, 1), (1, 3, 2)]


@pytest.mark.parametrize("problem", ["O||Cmax", "O3||sum C"])
def test_the_times_of_a_route_stay_on_their_machines(files, problem):
    wanted = [((1, 4, 9), None), ((None, 7, 3), None)]
    assert files.jobs("data", JOB_SHOP, "p route", source_format="jsplib", problem=problem) == wanted
    text = "problem: J||Cmax\njobs: [{route: [3, 1, 2], p: [9, 1, 4]}, {route: [2, 3], p: [7, 3]}]"
    assert files.jobs("i.yaml", text, "p route", problem=problem) == wanted


def test_a_flow_shop_needs_routes_in_one_order(files):
    assert "no flow shop" in files.error("data", JOB_SHOP, source_format="jsplib", problem="F||Cmax")
    (shop,) = instances(files, "data", "2 2\n1 5 0 6\n1 7 0 8\n", "jsplib", problem="F||Cmax")
    assert (shop.machines, [job.p for job in shop.jobs]) == (("2", "1"), [(5, 6), (7, 8)])


def test_under_its_own_open_shop_a_file_has_times_by_machine(files):
    assert files.jobs("i.yaml", "problem: O||Cmax\njobs: [{route: [2, 1], p: [3, 4]}]", "p") == [((3, 4),)]


@pytest.mark.parametrize("format", PLANT_FILES)
def test_a_plant_format_is_known_by_its_content_however_it_was_saved(files, format):
    settings = {"h": "0.4"} if format == "orlib-sch" else {}
    named = instances(files, "data", PLANT_FILES[format], format, settings=settings)
    saved = "\ufeff" + PLANT_FILES[format].replace("\n", " \r\n") + "\r\n"
    assert named == instances(files, "data", saved, None, settings=settings) != []


@pytest.mark.parametrize("text", [PLANT_FILES["fjs"], "2 2\n2 1 0 3 2 0 4 1 5\n1 1 1 6\n"])
def test_a_flexible_job_shop_counts_machines_from_0_or_1(files, text):
    assert files.task("shop.fjs", text).operations == [[{0: 3}, {0: 4, 1: 5}], [{1: 6}]]


def test_setups_go_from_the_row_to_the_column(files):
    task = files.task("a", PLANT_FILES["vallada"])
    assert [own[0] for own in task.operations] == [{0: 4, 1: 5}, {0: 6, 1: 7}]
    assert task.changeovers.matrices == [[[0, 1], [2, 0]], [[0, 3], [4, 0]]]
    task = files.task("b", PLANT_FILES["wtsds"])
    assert [(job.p, job.w, job.d) for job in task.instance.jobs] == [(4, 1, 9), (5, 2, 8)]
    assert (task.changeovers.first, task.changeovers.matrices) == ([3, 6], [[[0, 7], [2, 0]]])


def test_a_project_loses_only_its_marks_of_start_and_end(files):
    task = files.task("p.sm", PLANT_FILES["psplib"])
    assert (task.ids, task.times.base, list(task.precedence)) == (["2", "3", "4"], [5, 2, 1], [(0, 2)])
    assert task.resources == [("R1", 3, [2, 2, 0]), ("R2", 1, [0, 1, 1])]


def test_the_common_due_date_is_rounded_down(files):
    first, second = instances(files, "sch", PLANT_FILES["orlib-sch"], None, settings={"h": "0.4"})
    assert [(job.p, job.value("v"), job.w, job.d) for job in first.jobs] == [(9, 1, 2, 6), (8, 3, 4, 6)]
    assert (second.name, second.jobs[0].d, second.parameters) == ("sch-2", 2, {})
    with pytest.raises(InputError, match="--set h="):
        instances(files, "sch", PLANT_FILES["orlib-sch"], None)


@pytest.mark.parametrize(
    ("format", "old", "new", "words"),
    [
        ("fjs", "1 1 2 6", "1 1 2 6 7", "line 3"),
        ("fjs", "1 1 2 6", "1 1 3 6", "machines from 1 to 2"),
        ("fjs", "1 1 2 6", "1 1 2 6.5", "whole numbers"),
        ("vallada", "4 0\n", "", "only 1 follow"),
        ("wtsds", "1 0 2", "1 1 2", "lack the pair"),
        ("wtsds", "Weights:\n", "3\nWeights:\n", "expected 'Weights:'"),
        ("psplib", "3 1 2 2 1", "3 1 2 2", "expected job 3 of 5"),
        ("psplib", "R 1 R 2\n3", "R 1 N 1\n3", "nonrenewable"),
    ],
)
def test_a_plant_file_that_does_not_fit(files, format, old, new, words):
    with pytest.raises(InputError, match=words):
        instances(files, "data", PLANT_FILES[format].replace(old, new), format)
