import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtGui import QImage

from ssd_desktop.charts.paper import chart_image, chart_png, export_chart
from ssd_desktop.charts.thinning import thinned
from ssd_desktop.errors import UserError
from ssd_desktop.exhibits import Axis, Line, Plot
from ssd_desktop.numerics.interrupt import Cancelled, cancellable
from tests.charts.samples import CURVE, FOREST, INTERVALS

pytestmark = pytest.mark.usefixtures("qapp")


def test_an_svg_holds_markup_as_text(tmp_path):
    export_chart(INTERVALS, tmp_path / "plot.svg")
    root = ElementTree.parse(tmp_path / "plot.svg").getroot()
    text = "".join(element.text for element in root.findall(".//{*}text"))
    assert all(typed in text for typed in (INTERVALS.title, "Normal &amp;", "θ <i>"))
    assert not root.findall(".//{*}image")


def test_a_png_is_fit_to_print(tmp_path):
    export_chart(CURVE, tmp_path / "plot.PNG")
    image = QImage(str(tmp_path / "plot.PNG"))
    assert image.width() > 2000
    assert round(image.dotsPerMeterX() * 0.0254) == 300


def test_a_line_is_as_thick_as_on_screen_and_not_a_hair():
    image = chart_image(Plot("", Axis(""), Axis(""), [Line("", [0, 1], [1, 1])]))
    column = [image.pixelColor(1000, y) for y in range(image.height())]
    assert sum(colour.blue() - colour.red() > 60 for colour in column) in (5, 6)  # 1.8 units, at 3 dots each


def test_another_kind_of_file_is_refused(tmp_path):
    with pytest.raises(UserError, match="PNG or SVG"):
        export_chart(CURVE, tmp_path / "plot.jpg")
    assert not list(tmp_path.iterdir())


def test_a_worker_gets_its_own_chart_while_the_window_draws_others(qtbot):
    expected = chart_png(FOREST)

    def done():
        chart_image(replace(CURVE))
        return picture.done()

    with ThreadPoolExecutor(1) as worker:
        picture = worker.submit(chart_png, FOREST)
        qtbot.waitUntil(done, timeout=60_000)
    assert picture.result() == expected


def test_a_worker_can_be_stopped_by_a_window_that_is_waiting_for_it():
    stop = threading.Event()

    def draw():
        with cancellable(stop.is_set):
            chart_png(CURVE)

    with ThreadPoolExecutor(1) as worker:
        picture = worker.submit(draw)
        stop.set()
        assert isinstance(picture.exception(60), Cancelled)


def test_thinning_keeps_a_narrow_spike_and_moves_no_line_by_a_dot():
    x = np.linspace(0, 1, 1001)
    y = np.exp(-(((x - 0.3) / 0.05) ** 2)) + 0.5 * (np.arange(1001) == 777)
    gapped, stepped = Line("", x, np.where(x > 0.9, np.nan, y)), Line("", x, y, steps=True)
    line, *others = thinned(Plot("", Axis(""), Axis(""), [Line("", x, y), gapped, stepped])).lines
    assert len(line.x) < 250 and np.interp(x, line.x, line.y) == pytest.approx(y, abs=1e-3)
    assert others[0] is gapped and others[1] is stepped
