import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import pytest
from click.testing import CliRunner
from matplotlib.text import Text

from sched_cli.cli.main import schedsolve
from sched_cli.model.result import Status
from sched_cli.render.figures import figure_of, paper_style, picture
from tests.render import samples
from tests.render.samples import FIVE_POINTS, SAMPLES, front

# A letter that no font has, or a layout that does not fit, is only a warning in matplotlib.
# Older versions of matplotlib call names that pyparsing has deprecated since.
pytestmark = pytest.mark.filterwarnings("error", "ignore::pyparsing.PyparsingDeprecationWarning")


def texts(result, task, point=None):
    with paper_style():
        return {text.get_text() for text in figure_of(result, task, point).findobj(Text)}


@pytest.mark.parametrize("name", SAMPLES)
def test_every_sample_is_drawn(name):
    assert ElementTree.fromstring(picture(*SAMPLES[name](), "svg")).tag.endswith("svg")


@pytest.mark.parametrize(("format", "signature"), [("svg", b"<?xml"), ("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_the_bytes_depend_on_the_result_alone(format, signature, monkeypatch):
    first = picture(*samples.serial_batches(), format)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        assert picture(*samples.serial_batches(), format) == first
    assert first.startswith(signature)


def test_a_chart_names_what_it_shows():
    assert {"a1", "b1", "agent A", "agent B", "setup", "batch", "late"} <= texts(*samples.serial_batches())
    assert {"gate:1", "gate:2 «2", "pin"} <= texts(*samples.pieces())
    assert {"time (logarithmic)", "10³⁰⁰⁰"} <= texts(*samples.exponential())


def test_a_long_name_is_shortened_to_its_bar():
    jobs = [{"id": f"a-long-order-name-{number}", "p": 1} for number in range(7)]
    assert "a-lon…ame-3" in {text[:5] + text[-6:] for text in texts(*samples.in_turn("1||Cmax", jobs))}


def test_the_title_gives_a_combinations_value_and_the_extent_of_a_front():
    assert any("objective = 22.5" in text for text in texts(*samples.parallel_batches()))
    assert "sample: 5 points (the whole front)" in texts(*front(FIVE_POINTS))
    assert any("may differ" in text for text in texts(*front(FIVE_POINTS, status=Status.FEASIBLE)))


def test_a_front_of_one_point_is_its_gantt_chart():
    assert "M1" in texts(*front([(3, 4)]))


def test_bars_lie_at_their_times():
    with paper_style():
        bars = figure_of(*samples.two_agents()).axes[0].collections[0]
    spans = [time * 25 for path in bars.get_paths() for time in path.get_extents().intervalx]
    assert spans == pytest.approx([0, 4, 4, 10, 15, 20, 20, 25])


def test_a_front_shows_each_kind_of_point():
    with paper_style():
        lines = figure_of(*front(FIVE_POINTS, picked=4)).axes[0].lines
    drawn = {line.get_label(): [round(1 + 11 * x) for x in line.get_xdata()] for line in lines[1:]}
    assert drawn == {"supported": [1, 2, 6, 12], "unsupported": [5], "picked": [6], "ideal": [1], "nadir": [12]}


def test_a_point_of_a_front_is_a_gantt_chart():
    assert {"M1", "J1", "J2"} <= texts(*front(FIVE_POINTS), point=2)


@pytest.mark.parametrize("name", ["$\\oops{$", "a\\$b$^^$", "--></svg><script>", "\x1b[2J\x00", "_x"])
def test_a_users_text_stays_text(name):
    svg = ElementTree.fromstring(picture(*samples.named(name), "svg"))
    assert not [element for element in svg.iter() if "script" in element.tag]


def test_dollars_do_not_start_mathematics():
    assert {r"\$x\$", r"agent \$x\$"} <= texts(*samples.named("$x$"))


def test_a_missing_extra_says_how_to_install_it(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    done = CliRunner().invoke(schedsolve, ["solve", "--plot", str(tmp_path / "chart.svg")])
    assert (done.exit_code, "pip install 'schedsolve[plot]'" in done.stderr) == (2, True)


def test_nothing_heavy_is_loaded_before_a_picture_is_drawn():
    code = (
        "import sys, sched_cli.render.terminal.result, sched_cli.cli.commands.solve;"
        "print(*{'matplotlib', 'numpy', 'rich.table'} & sys.modules.keys())"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""
