import pytest

JOB_SHOP = {"problem": "J||Cmax"}
ROUTES = {"gate": [("saw", 4), ("weld", 2.5), ("paint", 1)], "rail": [("weld", 3), ("saw", 6)]}
ROWS = "gate,1,saw,4\ngate,2,weld,2.5\ngate,3,paint,1\nrail,1,weld,3\nrail,2,saw,6\n"
HEADINGS = "Job,Step,Machine,Time\n"

LAYOUTS = {
    "a-row-for-each-operation": HEADINGS + ROWS,
    "no-steps": "Order;Work center;Duration (h)\ngate;saw;4\nrail;weld;3\ngate;weld;2,5\nrail;saw;6\ngate;paint;1\n",
    "shuffled": HEADINGS
    + "gate,Op 10,paint,1\nrail,Op 7,saw,6\ngate,Op 9,weld,2.5\nrail,Op 3,weld,3\ngate,Op 2,saw,4\n",
    "steps-in-words": "Job,Op,Machine,p\ngate,cut,saw,4\n,join,weld,2.5\n,coat,paint,1\nrail,join,weld,3\n,cut,saw,6",
    "order-as-the-step": "Job,Order,Machine,p\n" + "\n".join(reversed(ROWS.split())),
    "steps-with-words": HEADINGS + "\n".join(reversed(ROWS.replace("1,", "1 cut,").split("\n"))),
    "id-in-a-row-of-its-own": HEADINGS + "gate,,,\n,1,saw,4\n,2,weld,2.5\n,3,paint,1\nrail,,,\n,1,weld,3\n,2,saw,6\n",
    "numbered-rows": "No,Order,Step,Machine,Time\n" + "".join(f"{n},{row}\n" for n, row in enumerate(ROWS.split(), 1)),
    "other-letter-case": HEADINGS + ROWS.replace("2,saw", "2,Saw"),
    "skipped-step": HEADINGS + ROWS + "rail,3,paint,-\n",
    "totals": HEADINGS + ROWS + "Total,,,16.5\n",
    "pairs": "Job,M1,Time 1,Machine 2,Time 2,Op3 machine,Op3 time\ngate,saw,4,weld,2.5,paint,1\nrail,weld,3,saw,6,,\n",
    "pairs-without-numbers": "Job" + ",Machine,Time" * 3 + "\ngate,saw,4,weld,2.5,paint,1\nrail,weld,3,saw,6\n",
    "lists": "Job,Route,p\ngate,saw > weld > paint,4 2.5 1\nrail,weld-saw,3 6\n",
    "route-and-times-by-machine": "Job,Route,saw,weld,paint\ngate,saw>weld>paint,4,2.5,1\nrail,weld>saw,6,3,-\n",
}

DOUBTFUL = {
    "choice": (HEADINGS + ROWS + "rail,2,laser,5\n", "line 5", "choice of saw and laser"),
    "choice-in-a-cell": (HEADINGS + ROWS + "rail,3,saw/weld,5\n", "line 7", "several machines"),
    "repeated-row": (HEADINGS + ROWS + "rail,2,saw,6\n", "line 7", "repeats"),
    "no-machine": (HEADINGS + ROWS + "rail,3,,5\n", "line 7, column 3", "machine is missing"),
    "no-time": (HEADINGS + ROWS.replace("2.5", ""), "line 3, column 4", "time is missing"),
    "no-step": (HEADINGS + ROWS.replace("gate,2", "gate,"), "line 3, column 2", "step is missing"),
    "no-first-id": (HEADINGS + ",0,saw,1\n" + ROWS, "names no job", "--columns id="),
    "ids-of-operations": ("ID,Auftrag,Machine,p\n1,x,saw,4\n2,x,weld,3\n", "by 'ID' no job has more", "--columns id="),
    "half-a-pair": ("Job,M1,Time 1,M2,Time 2\nx,saw,,weld,3\n", "line 2", "lacks its machine or its time"),
    "time-off-the-route": ("Job,Route,M1,M2\nx,2,4,3\n", "line 2", "different machines"),
}


def routes(files, content, **options):
    task = files.task("t.csv", content, **options)
    names = task.instance.machine_names or range(1, task.machines + 1)
    return {job: [(names[machine], time) for machine, time in own] for job, own in zip(task.ids, task.routes)}


@pytest.mark.parametrize("kind", LAYOUTS)
def test_every_layout_gives_the_same_routes(files, kind):
    assert routes(files, LAYOUTS[kind], **JOB_SHOP) == ROUTES


@pytest.mark.parametrize("kind", DOUBTFUL)
def test_a_doubtful_shop_is_refused(files, kind):
    content, *words = DOUBTFUL[kind]
    message = files.error("t.csv", content, **JOB_SHOP)
    assert all(word in message for word in words), message


@pytest.mark.parametrize(("machines", "names"), [("2 1", ()), ("1 0", ("0", "1")), ("M10 M9", ("M9", "M10"))])
def test_machines_are_names_unless_all_count_from_1(files, machines, names):
    task = files.task("t.csv", "Job,Machine,p\nx,{},4\nx,{},5\n".format(*machines.split()), **JOB_SHOP)
    assert (task.instance.machine_names, task.routes) == (names, [[(1, 4), (0, 5)]])


def test_routes_from_0_in_an_instance_file(files):
    task = files.task("i.yaml", "problem: Jm||Cmax\njobs: [{route: [1, 0], p: [4, 5]}]")
    assert (task.instance.machine_names, task.routes) == (("0", "1"), [[(1, 4), (0, 5)]])


@pytest.mark.parametrize("problem", ["J||Cmax", "F||Cmax", "O||Cmax"])
def test_the_hint_for_unknown_headings_leads_to_the_right_reading(files, problem):
    content = "Order,Platz,Duration\nx,1,4\nx,2,5\ny,2,6\n"
    assert "--columns route=" in files.error("t.csv", content, problem=problem)
    assert routes(files, content, problem=problem, columns={"route": "Platz"}) == {"x": [(1, 4), (2, 5)], "y": [(2, 6)]}


def test_named_columns_do_not_make_operations_into_jobs(files):
    content = "Auftrag,Platz,Dauer\nx,1,4\nx,2,5\n"
    assert "--columns id=" in files.error("t.csv", content, columns={"route": "2", "p": "3"}, **JOB_SHOP)
    assert routes(files, content, columns={"id": "1", "route": "2", "p": "3"}, **JOB_SHOP) == {"x": [(1, 4), (2, 5)]}


@pytest.mark.parametrize(
    "content",
    [
        "Job,Stage,Time\ny,dry,3\nx,wash,4\nx,dry,5\n",
        "Job,wash (min),dry (min),Quantity,Colour\nx,4,5,9,red\ny,-,3,9,blue\n",
        "Job,Operation,Time\nx,wash,4\nx,dry,5\ny,dry,3\n",
        "Week 3,,\nJob,wash,dry\nx,4,5\ny,,3\n",
    ],
)
def test_a_flow_shop_with_named_and_skipped_stages(files, content):
    assert routes(files, content, problem="F2||Cmax") == {"x": [("wash", 4), ("dry", 5)], "y": [("dry", 3)]}


def test_the_steps_of_a_flow_shop_are_its_machines(files):
    assert routes(files, "Job,Step,p\nx,2,5\nx,1,4\n", problem="F||Cmax") == {"x": [(1, 4), (2, 5)]}


def test_a_numbered_machine_among_named_ones(files):
    found = routes(files, "Job,saw,Machine 2,paint\nx,1,2,3\n", problem="F||Cmax")
    assert found == {"x": [("saw", 1), ("Machine 2", 2), ("paint", 3)]}


def test_a_total_time_beside_the_stages_makes_no_shop_of_one_machine(files):
    content = "Job,wash,dry,Duration\nx,1,2,3\n"
    assert "p1=" in files.error("t.csv", content, problem="F||Cmax")
    assert files.jobs("t.csv", content, "p", problem="F||Cmax", columns={"p1": "wash", "p2": "dry"}) == [((1, 2),)]


def test_one_machine_beside_a_list_of_times_is_no_route(files):
    assert files.jobs("t.csv", "Job,Resource,p\nx,hall,1 2\n", "p", problem="F||Cmax") == [((1, 2),)]


def test_ids_that_look_alike_give_a_note(files):
    files.task("t.csv", HEADINGS + ROWS.replace("gate,3", "GATE,3"), **JOB_SHOP)
    assert "GATE and gate are read as different jobs" in files.notes


def test_named_stages_do_not_turn_a_table(files):
    assert list(routes(files, "Job,wash,dry\nP1,1,2\nP2,3,4\n", problem="F||Cmax")) == ["P1", "P2"]
    assert list(routes(files, "Job,x,y\np1,1,2\np2,3,4\n", problem="F||Cmax")) == ["x", "y"]
    assert list(routes(files, "Job,1,2\nwash,1,2\ndry,3,4\n", problem="F||Cmax")) == ["1", "2"]
    assert files.task("t.csv", "Job,A,B,C,D\n1,1,2,3,4\n", problem="F||Cmax").instance.machines == tuple("ABCD")


def test_a_flow_shop_is_refused_if_its_routes_differ(files):
    assert "no flow shop" in files.error("t.csv", HEADINGS + ROWS, problem="F||Cmax")


def test_under_unrelated_machines_the_rows_are_choices(files):
    content = "Job,Machine,Time\nx,old,4\nx,new,2\ny,new,3\ny,old,7\n"
    assert files.jobs("t.csv", content, "id p", problem="R||Cmax") == [("x", (4, 2)), ("y", (7, 3))]
    assert "needs a shop" in files.error("t.csv", HEADINGS + ROWS, problem="R||Cmax")


@pytest.mark.parametrize("cells", [("2", '"1,2"'), ("K2", "K1 K2"), ("old saw", "old saw; new saw")])
def test_the_machines_that_a_job_may_use(files, cells):
    task = files.task("t.csv", "Job,p,Machines\nx,3,{}\ny,4,{}\n".format(*cells), problem="P2|M_j|Cmax")
    assert [len(choices) for (choices,) in task.operations] == [1, 2]


def test_the_rows_of_a_job_share_its_other_data(files):
    content = "Job,Machine,p,Due,After\nx,1,4,9,\nx,2,5,9,\ny,2,1,7,x\n,1,1,,\n"
    task = files.task("t.csv", content, problem="J|prec|Lmax")
    assert ([job.d for job in task.instance.jobs], task.precedence) == ([9, 7], [(0, 1)])
    assert "line 3, column 4" in files.error("t.csv", content.replace("5,9", "5,8"), problem="J|prec|Lmax")
