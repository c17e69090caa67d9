import re
from fractions import Fraction

import pytest
from rich.cells import cell_len

from sched_cli.model.result import Status
from tests.render import samples
from tests.render.samples import FIVE_POINTS, SAMPLES, front, in_turn, scheduled, shown

STYLE_CODE = re.compile(r"\x1b\[[0-9;]*m")


def line_with(text, start):
    return next(line for line in text.splitlines() if line.lstrip().startswith(start))


def words(text):
    return [" ".join(line.split()) for line in text.splitlines()]


@pytest.mark.parametrize("name", SAMPLES)
def test_every_sample_fits_every_terminal(name):
    result, task = SAMPLES[name]()
    for width in (40, 60, 100):
        for options in ({}, {"encoding": "ascii"}, {"colours": "standard"}, {"colours": "truecolor"}):
            lines = STYLE_CODE.sub("", shown(result, task, width=width, **options)).splitlines()
            assert max(map(cell_len, lines)) <= width
            assert len(lines) < 100
            if "colours" not in options:
                assert lines == [line.rstrip() for line in lines]


@pytest.mark.parametrize("name", [name for name in SAMPLES if name != "wide letters"])
def test_every_sign_has_an_ascii_spelling(name):
    assert "\\" not in shown(*SAMPLES[name](), encoding="ascii")


def test_a_whole_result():
    assert shown(*samples.two_agents(), width=54).splitlines() == [
        "sample",
        "1|CO, r_j, Lmax^B<=5|sum C^A",
        "",
        "optimal: proved",
        "by by-hand, polynomial, 12 ms",
        "",
        "sum C^A  24  minimised",
        "Lmax^B    2  ≤ 5, slack 3",
        "",
        "M1 │a1 ████│b1! ▒▒▒▒▒▒▒··········│a2 ██████│b2 ▒▒▒▒▒▒",
        "   ┬─────────┬─────────┬─────────┬─────────┬─────────┬",
        "   0         5         10        15        20       25",
        "   ██ agent A   ▒▒ agent B   ! late   ·· idle",
        "",
        "job  agent  release  start  end  due  late by",
        "─────────────────────────────────────────────",
        "a1   A            0      0    4",
        "b1   B            0      4   10    8        2",
        "a2   A           15     15   20",
        "b2   B            0     20   25   25",
    ]


def test_agents_have_their_own_colours():
    chart = line_with(shown(*samples.two_agents(), colours="truecolor"), "M1")
    colours = {job: colour for colour, job in re.findall(r"48;2;([\d;]+)m▏(\w\d)", chart)}
    assert colours["a1"] == colours["a2"] != colours["b1"] == colours["b2"]


def test_a_result_stopped_early_shows_bound_and_gap():
    result, task = samples.two_agents()
    lines = words(shown(result.model_copy(update={"status": Status.FEASIBLE, "bound": 18}), task))
    assert "feasible: not proved optimal" in lines
    assert "lower bound 18 gap 6 (25 %)" in lines


def test_a_gap_across_zero_is_no_percentage():
    result, task = in_turn("1||Lmax", [{"p": 3, "d": 3}])
    assert "lower bound -2 gap 2" in words(
        shown(result.model_copy(update={"status": Status.FEASIBLE, "bound": -2}), task)
    )


def test_an_approximation_states_its_guarantee():
    result, task = samples.two_agents()
    result = result.model_copy(update={"status": Status.APPROXIMATE, "epsilon": Fraction(1, 20), "arithmetic": "float"})
    assert "approximate: proved within 5 % of the optimum" in shown(result, task)
    assert "floating point" in shown(result, task)


def test_a_combination_shows_its_value():
    assert "objective 22.5 minimised" in words(shown(*samples.parallel_batches()))


def test_a_fraction_is_exact_in_the_summary_and_said_to_be_rounded_in_the_table():
    text = shown(*SAMPLES["thirds"]())
    assert "6076/3 ≈ 2025.33" in text
    assert "Times are rounded." in text


def test_an_infeasible_result_says_why():
    _, task = samples.two_agents()
    text = shown(samples.result_of(task, status=Status.INFEASIBLE, message="b1 cannot end by 3"), task)
    assert "infeasible: no schedule exists\nb1 cannot end by 3" in text
    assert "M1" not in text


def test_without_a_schedule_the_values_remain():
    result, task = samples.two_agents()
    assert shown(result.model_copy(update={"schedule": None}), task).endswith("slack 3\n")


def test_serial_batches_show_setups_and_count_lateness_from_the_batch_end():
    text = shown(*samples.serial_batches(), width=40)
    assert "M1 ╱╱╱╱│a1! ███│a2 ██╱╱╱╱╱╱│b1 ▒▒▒▒▒▒▒▒\n       └──── 1 ─────┘      └─── 2 ────┘\n" in text
    assert "1 a1 A 2 6 9 7 2" in words(shown(*samples.serial_batches()))


def test_a_setup_begins_when_the_machine_is_free_and_not_when_the_job_is_released():
    text = shown(*scheduled("1|s-batch, r_j|Cmax", [{"p": 4, "r": 5}], [("J1", 1, 5, 9, 1)], setup=2), width=40)
    assert line_with(text, "M1") == "M1 " + "╱" * 8 + "·" * 12 + "│J1 " + "█" * 12


def test_a_parallel_batch_is_stacked_and_counts_what_it_hides():
    lanes = [re.findall(r"│(J\d(?: \+\d)?)", line) for line in shown(*samples.parallel_batches()).splitlines()]
    assert list(filter(None, lanes)) == [["J1", "J8"], ["J2", "J9"], ["J3"], ["J4 +3"]]


def test_each_group_has_one_setup():
    assert len(re.findall("╱+", line_with(shown(*samples.groups()), "M1"))) == 2


def test_pieces_compression_and_operations_are_labelled():
    assert re.findall(r"│([^█▒]+) ", line_with(shown(*samples.pieces()), "M1")) == ["gate:1", "pin", "gate:2 «2"]
    assert re.findall(r"J\d:\d", shown(*samples.shop())) == ["J1:1", "J2:2", "J2:1", "J1:2"]


def test_a_thin_job_still_gets_a_cell():
    jobs = [{"agent": "A", "p": 900}, {"agent": "B", "p": 1}, {"agent": "A", "p": 900}, {"agent": "B", "p": 0}]
    assert line_with(shown(*in_turn("1|CO|Cmax^A", jobs)), "M1").count("▒") == 2


def test_a_crowded_chart_keeps_each_agents_share_and_the_table_is_abridged():
    text = shown(*samples.many_jobs(), width=84)
    assert line_with(text, "M1").count("▒") == 20
    assert line_with(text, "!").index("!") == 3 + 80 * 2 // 3
    assert "⋮ 475 more rows" in text
    assert "500 jobs, 42 late." in text


def test_many_machines_are_abridged():
    rows = [(f"J{machine}", machine, 0, 1) for machine in range(1, 81)]
    assert "and 56 more machines" in shown(*scheduled("P80||Cmax", [{"p": 1}] * 80, rows))


def test_exponential_times_get_a_logarithmic_axis():
    text = shown(*samples.exponential(count=8, rate=10**900))
    assert "logarithmic time" in text
    assert re.findall(r"J\d", line_with(text, "M1")) == [f"J{job}" for job in range(1, 9)]
    assert "≈ 1e7200" in text


@pytest.mark.parametrize("colours", [None, "truecolor"])
@pytest.mark.parametrize("name", ["[bold]", "[/red]", ":smile:", "=1+1", "\x1b]0;x\x07", "a\rb", "\u202eab", "\ud800"])
def test_a_users_text_stays_text(name, colours):
    text = STYLE_CODE.sub("", shown(*samples.named(name), colours=colours))
    assert text.replace("\n", "").isprintable()
    assert text.count(ascii(name)[1:-1]) >= 5


def test_a_front_marks_its_points():
    text = shown(*front(FIVE_POINTS))
    assert re.findall(r"([●○]) (\d)", text) == [("●", "1"), ("●", "2"), ("○", "3"), ("●", "4"), ("●", "5")]
    assert {"2 2 50 supported", "3 5 45", "ideal 1 10", "nadir 12 90"} <= set(words(text))
    assert "M1" not in text


def test_the_picked_point_is_drawn_unless_another_is_asked_for():
    picked, asked = (shown(*front(FIVE_POINTS, picked=4), point=point) for point in (None, 2))
    assert "◆ 4" in picked
    assert "Point 4 of 5, picked" in picked
    assert {"Point 2 of 5", "4 6 20 supported, picked", "2 2 50 supported, chosen"} <= set(words(asked))
    assert "M1" in asked


def test_a_long_front_is_sampled_and_keeps_the_chosen_point():
    text = shown(*SAMPLES["long front"](), point=2)
    assert "These are 21 of 1,000 points." in text
    assert line_with(text, "2 ").endswith("chosen")
    assert "1000 969 1001 supported" in words(text)


def test_three_criteria_get_a_plot_for_each_pair():
    assert shown(*SAMPLES["three criteria"]()).count("└─") == 3
