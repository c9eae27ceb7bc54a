"""Charts for paper, dark on white whatever the screen's theme: as vector graphics, and as picture files.

Everything here may be called from any thread. pyqtgraph needs a widget, and so the application's own thread: that draws
the chart on a hidden canvas and records the strokes, while the caller waits. The caller then plays the recording.
"""

import math
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import cache, partial
from pathlib import Path
from typing import Any, cast

from PySide6.QtCore import QBuffer, QCoreApplication, QObject, QPointF, QRectF, QSize, QThread, QTimer
from PySide6.QtGui import QImage, QPainter, QPicture
from PySide6.QtSvg import QSvgGenerator

from ssd_desktop.charts.canvas import Canvas, least_height
from ssd_desktop.charts.style import Style
from ssd_desktop.charts.thinning import thinned
from ssd_desktop.charts.turns import in_turn
from ssd_desktop.errors import UserError
from ssd_desktop.exhibits import Chart, HeatMap, Plot
from ssd_desktop.numerics.interrupt import checkpoint
from ssd_desktop.project.safe_write import write_atomically

_PICTURE_WIDTH, _PICTURE_MARGIN, _TALLEST_PICTURE = 680, 12, 2000
_PIXELS_PER_UNIT = 3
_DOTS_PER_METRE = round(300 / 0.0254)
_CANCEL_SECONDS = 0.02


def natural_height(chart: Chart, width: float, style: Style) -> float:
    """Paper has more room than the screen, for the charts that can use it."""
    return least_height(chart, width, style) + (6 * style.em if isinstance(chart, Plot | HeatMap) else 0)


def paint_chart(painter: QPainter, bounds: QRectF, chart: Chart, style: Style, scale: float = 1.0) -> None:
    """Draw `chart`, without its title and caption, at `scale` times the size of `style`, or less so as to fit."""
    scale = min(scale, bounds.height() / least_height(chart, bounds.width() / scale, style))
    size, chart = (bounds.size() / scale).toSize(), thinned(chart) if isinstance(chart, Plot) else chart
    _on_application_thread(_sheet)
    while not _on_application_thread(partial(_set_out, chart, size)):
        pass
    picture = _on_application_thread(partial(_record, chart, size))
    # Qt enlarges a picture by the ratio of the two resolutions.
    scale *= picture.logicalDpiX() / painter.device().logicalDpiX()
    painter.save()
    painter.translate(bounds.topLeft())
    painter.scale(scale, scale)
    picture.play(painter)
    painter.restore()


def chart_image(chart: Chart) -> QImage:
    """The chart with its title and caption, if it has them, at 300 dots an inch and about as wide as a page's text."""
    size, paint = _picture(chart)
    image = QImage(size * _PIXELS_PER_UNIT, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        painter.scale(_PIXELS_PER_UNIT, _PIXELS_PER_UNIT)
        paint(painter)
    image.setDotsPerMeterX(_DOTS_PER_METRE)
    image.setDotsPerMeterY(_DOTS_PER_METRE)
    return image


def chart_png(chart: Chart) -> bytes:
    buffer = QBuffer()
    chart_image(chart).save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def chart_svg(chart: Chart) -> bytes:
    size, paint = _picture(chart)
    buffer, generator = QBuffer(), QSvgGenerator()
    generator.setOutputDevice(buffer)
    generator.setResolution(96)
    generator.setSize(size)
    generator.setViewBox(QRectF(0, 0, size.width(), size.height()))
    generator.setTitle(Style.for_paper().text.printable(chart.title))
    with QPainter(generator) as painter:
        paint(painter)
    return bytes(buffer.data().data())


def export_chart(chart: Chart, path: Path) -> None:
    """Write a PNG or an SVG file, as the suffix says."""
    if (encode := {".png": chart_png, ".svg": chart_svg}.get(path.suffix.lower())) is None:
        raise UserError(f"A plot is saved as PNG or SVG, so the name {path.name} must end in .png or .svg.")
    write_atomically(path, encode(chart))


def _picture(chart: Chart) -> tuple[QSize, Callable[[QPainter], None]]:
    """The size of a chart between its title and its caption, and what paints the three."""
    style, width, margin = Style.for_paper(), _PICTURE_WIDTH, _PICTURE_MARGIN
    title, caption = style.bold.wrap(chart.title, width, 3), style.text.wrap(chart.caption, width)
    pitch = style.text.line_height
    bounds = QRectF(
        margin, margin + len(title) * pitch, width, min(natural_height(chart, width, style), _TALLEST_PICTURE)
    )
    size = QSize(width + 2 * margin, math.ceil(bounds.bottom() + len(caption) * pitch + margin))

    def paint(painter: QPainter) -> None:
        painter.fillRect(0, 0, size.width(), size.height(), style.background)
        paint_chart(painter, bounds, chart, style)
        for lines, top, face, ink in (
            (title, margin, style.bold, style.ink),
            (caption, bounds.bottom(), style.text, style.muted),
        ):
            painter.setFont(face.font)
            painter.setPen(ink)
            for row, line in enumerate(lines):
                painter.drawText(QPointF(margin, top + row * pitch + face.size), line)

    return size, paint


class _Sheet(Canvas):
    """Never shown. `holds` is the chart and the size that it was last set out for."""

    def __init__(self) -> None:
        super().__init__(Style.for_paper())
        self.holds: tuple[Chart, QSize] | None = None


@cache
def _sheet() -> _Sheet:
    return _Sheet()


def _set_out(chart: Chart, size: QSize) -> bool:
    """Takes one step, so that the window has a turn between any two, and says whether the chart is ready to record."""
    sheet = _sheet()
    if not (sheet.holds and sheet.holds[0] is chart and sheet.holds[1] == size):
        sheet.holds = None
        sheet.resize(size)
        sheet.setSceneRect(sheet.rect())
        sheet.draw(chart)
        sheet.holds = chart, size
    elif sheet.legend:
        sheet.legend.fill()
    return not sheet.legend or sheet.legend.full


def _record(chart: Chart, size: QSize) -> QPicture:
    """Another chart may have taken the sheet meanwhile."""
    while not _set_out(chart, size):
        pass
    picture, scene, whole = QPicture(), _sheet().scene(), QRectF(_sheet().rect())
    scene.prepareForPaint()
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        scene.render(painter, whole, whole)
    return picture


def _on_application_thread(work: Callable[[], Any]) -> Any:
    """The wait can be cancelled, so the application's thread may itself be waiting for this one to stop."""
    if QThread.isMainThread():
        return work()
    result: Future = Future()

    def run() -> None:
        try:
            # The caller goes on to hold the interpreter while it paints, so the window has a turn first.
            in_turn(application, partial(result.set_result, work()))
        except Exception as error:
            result.set_exception(error)

    application = cast(QObject, QCoreApplication.instance())
    QTimer.singleShot(0, application, partial(in_turn, application, run))
    while not wait([result], _CANCEL_SECONDS).done:
        checkpoint()
    return result.result()
