"""The widget that shows a chart: pyqtgraph's view box, with an axis on each edge and the legend above."""

from dataclasses import replace
from typing import assert_never

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QGraphicsScene

from ssd_desktop.charts.axes import NAMES_SHARE, NOTES_SHARE, Edge, EdgeAxis
from ssd_desktop.charts.figure import Figure, Readout
from ssd_desktop.charts.heat_map import heat_map_figure
from ssd_desktop.charts.legend import Legend, legend_height, legend_rows
from ssd_desktop.charts.line_plot import legend_labels, plot_figure
from ssd_desktop.charts.rows import bars_figure, forest_figure, rows_height
from ssd_desktop.charts.style import Style
from ssd_desktop.exhibits import Chart, Forest, HeatMap, Plot, RankedBars
from ssd_desktop.numerics.interrupt import pause_calculations

_MARGIN = 4
_CLOSEST = 1e-3
"""The least share of a range that can be zoomed in to."""
_BLANK = Figure((0, 1), (0, 1), {})


def least_height(chart: Chart, width: float, style: Style) -> float:
    """The height from which the chart is easy to read, and none of its names is left out."""
    width -= 2 * _MARGIN
    match chart:
        case Plot():
            return 17 * style.em + legend_height(legend_rows(legend_labels(chart), width, style), style)
        case HeatMap():
            return 7 * style.em + max(len(chart.rows) * 1.1, 9) * style.em
        case RankedBars() | Forest():
            return 8 * style.em + rows_height(chart, width, style)
    assert_never(chart)


def _figure_of(chart: Chart, style: Style) -> Figure:
    match chart:
        case Plot():
            return plot_figure(chart, style)
        case HeatMap():
            return heat_map_figure(chart, style)
        case RankedBars():
            return bars_figure(chart, style)
        case Forest():
            return forest_figure(chart, style)
    assert_never(chart)


def _without_data(chart: Chart | None) -> object:
    """What stays the same while a chart's points arrive."""
    if isinstance(chart, Plot):
        return chart.title, chart.x, chart.y
    return replace(chart, cells=(), caption="") if isinstance(chart, HeatMap) else chart


class Canvas(pg.GraphicsView):
    """The view follows the data until it is `zoomed` or panned, and then stays until it is reset or the axes change."""

    view_changed = Signal()

    def __init__(self, look: Style) -> None:
        self.look, self.figure, self.zoomed = look, _BLANK, False
        self.axes: dict[str, EdgeAxis] = {}
        self._subject: object = None
        self.legend: Legend | None = None
        self._legend_for: object = None
        super().__init__()
        self.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.box = pg.ViewBox(enableMenu=False, defaultPadding=0)
        self.axes = {side: EdgeAxis(side, self.box) for side in ("left", "top", "right", "bottom")}
        for item in (self.box, *self.axes.values()):
            self.addItem(item)
        self.box.sigRangeChangedManually.connect(self._moved)
        self.draw(None)

    def draw(self, chart: Chart | None) -> None:
        with pause_calculations:
            for item in self.figure.items:
                self.removeItem(item)
            self.figure = _figure_of(chart, self.look) if chart else _BLANK
            for item in self.figure.items:
                self.box.addItem(item, ignoreBounds=True)
            if self.backgroundBrush().color() != self.look.background:
                self.setBackground(self.look.background)
            for side, axis in self.axes.items():
                axis.dress(self.figure.edges.get(side, Edge()), self.look)
            subject, self._subject = self._subject, _without_data(chart)
            self._set_view(keep=self.zoomed and subject == self._subject)

    def read(self, place: QPointF) -> Readout | None:
        """What the chart says near a place in drawn units, if the point that says it is in view."""
        shown = self.box.viewRect()
        across, up = shown.width() / self.box.width(), shown.height() / self.box.height()
        found = self.figure.read(place, (across, up))
        return found if found and shown.adjusted(-across, -up, across, up).contains(found[1]) else None

    def zoom(self, factor: float) -> None:
        """About the data at the first upright guide in view, or else in the middle, so that they stay in view."""
        shown, guide = self.box.viewRect(), self.axes["top"].first_tick
        found = self.read(shown.center() if guide is None else QPointF(guide, shown.center().y()))
        self.box.scaleBy(x=1 / factor, y=1 / factor, center=found[1] if found else None)
        self._moved()

    def pan(self, across: float, up: float) -> None:
        """By these shares of what is in view."""
        shown = self.box.viewRect()
        self.box.translateBy(x=across * shown.width(), y=up * shown.height())
        self._moved()

    def reset_view(self) -> None:
        self._set_view(keep=False)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self.axes and not self.closed:
            self._arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        with pause_calculations:
            super().paintEvent(event)

    def _set_view(self, *, keep: bool) -> None:
        figure, limits = self.figure, {}
        wanted = self.box.viewRange() if keep else (figure.x, figure.y)
        for name, (lower, upper), leeway, kept in zip("xy", (figure.x, figure.y), figure.leeway, wanted, strict=True):
            length = upper - lower
            limits[f"{name}Min"] = min(lower - (leeway or 0) * length, kept[0])
            limits[f"{name}Max"] = max(upper + (leeway or 0) * length, kept[1])
            limits[f"min{name.upper()}Range"] = length if leeway is None else min(_CLOSEST * length, kept[1] - kept[0])
        self.box.setLimits(**limits)
        self.box.setMouseEnabled(*(bool(figure.edges) and leeway is not None for leeway in figure.leeway))
        self.box.setRange(xRange=wanted[0], yRange=wanted[1], padding=0)
        self._moved(zoomed=keep)

    def _moved(self, *_: object, zoomed: bool = True) -> None:
        self.zoomed = zoomed
        self._arrange()
        self.view_changed.emit()

    def _arrange(self) -> None:
        """The margins depend on the labels, and those on the room that the margins leave, so it takes a few rounds."""
        room = QRectF(self.rect()).adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)
        room.setTop(room.top() + self._place_legend(room, self.look))
        (x, y), axes, data = self.box.viewRange(), self.axes, room
        for _ in range(3):
            top, bottom = (axes[side].fit(x, max(data.width(), 1), 0) for side in ("top", "bottom"))
            height = max(room.height() - top - bottom, 1)
            left = axes["left"].fit(y, height, NAMES_SHARE * room.width())
            right = axes["right"].fit(y, height, NOTES_SHARE * room.width())
            before, data = (
                data,
                QRectF(room.left() + left, room.top() + top, max(room.width() - left - right, 1), height),
            )
            if data.width() == before.width():
                break
        self.box.setGeometry(data)
        for side, place in (
            ("left", QRectF(data.left() - left, data.top(), left, height)),
            ("right", QRectF(data.right(), data.top(), right, height)),
            ("top", QRectF(data.left(), data.top() - top, data.width(), top)),
            ("bottom", QRectF(data.left(), data.bottom(), data.width(), bottom)),
        ):
            axes[side].place(place)

    def _place_legend(self, room: QRectF, style: Style) -> float:
        """Returns its height. It is slow to make, so it is kept while it would be the same."""
        entries = self.figure.legend
        rows = legend_rows([entry.label for entry in entries], max(room.width(), 1), style)
        if self._legend_for != (entries, rows, style):
            self._legend_for = entries, rows, style
            if self.legend:
                self.removeItem(self.legend)
            self.legend = Legend(entries, rows, style) if entries else None
            if self.legend:
                self.addItem(self.legend)
                self.legend.setPos(room.topLeft())
        return round(legend_height(rows, style))
