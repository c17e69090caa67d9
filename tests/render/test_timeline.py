from sched_cli.render.timeline import Activity, Timeline
from tests.render.samples import front, in_turn, scheduled, shown


def timeline_of(result, task):
    return Timeline(task, result.schedule)


def test_the_wait_for_the_first_release_is_drawn_unless_it_dwarfs_the_work():
    soon, late = (timeline_of(*in_turn("1|r_j|Cmax", [{"p": 9, "r": release}])) for release in (3, 10**9))
    assert soon.lanes[0].slots[0][:3] == (Activity.IDLE, 0, 3)
    assert [slot.activity for slot in late.lanes[0].slots] == [Activity.WORK]


def test_only_split_jobs_get_colours_of_their_own():
    jobs = [{"id": name, "p": 2, "r": release} for name, release in [("cut", 0), ("x", 1), ("y", 0)]]
    rows = [("cut", 1, 0, 1), ("x", 1, 1, 3), ("cut", 1, 3, 4), ("y", 1, 4, 6)]
    assert timeline_of(*scheduled("1|r_j, pmtn|Cmax", jobs, rows)).colouring == (
        "job",
        ["whole jobs", "cut"],
        [1, 0, 0],
    )


def test_neighbours_in_a_shop_differ_in_colour():
    order = [0, 8, 1, 9, 2, 3, 4, 5, 6, 7]
    rows = [(f"J{job + 1}", m + 1, turn + m, turn + m + 1) for m in range(2) for turn, job in enumerate(order)]
    keys = timeline_of(*scheduled("F2||Cmax", [{"p": [1, 1]}] * 10, rows)).colouring.keys
    assert len({keys[job] for job in order[:8]}) == 8


def test_the_legend_names_shared_and_unowned_jobs():
    jobs = [{"p": 1, "agent": "A"}, {"p": 1, "agent": ["A", "B"]}, {"p": 1}]
    assert timeline_of(*in_turn("1||Cmax", jobs)).colouring.names == ["agent A", "agents A+B", "no agent"]


def test_close_points_of_a_front_get_the_digits_that_tell_them_apart():
    text = shown(*front([(10**24 + step * 10**16, 9 - step) for step in range(3)]))
    assert "1.00000001e24" in text.partition("point ")[2]
