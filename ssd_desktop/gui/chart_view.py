"""A chart on the screen: what the mouse and the keyboard do to it, and copying and exporting it."""

from collections.abc import Callable
from functools import partial

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import (
    QAction,
    QGuiApplication,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPalette,
    QWheelEvent,
)
from PySide6.QtWidgets import QMenu, QWidget

from ssd_desktop.charts.canvas import Canvas, least_height
from ssd_desktop.charts.paper import chart_image, export_chart
from ssd_desktop.charts.style import Style, pen
from ssd_desktop.charts.turns import in_turn
from ssd_desktop.errors import UserError
from ssd_desktop.exhibits import Chart, Plot
from ssd_desktop.gui.dialogs import prompts
from ssd_desktop.gui.icons import IconButton

_Key = Qt.Key
_ZOOM, _PAN = 1.5, 0.15
_ARROWS = {_Key.Key_Left: (-_PAN, 0), _Key.Key_Right: (_PAN, 0), _Key.Key_Up: (0, _PAN), _Key.Key_Down: (0, -_PAN)}
_FILE_KINDS = {".png": "PNG picture", ".svg": "SVG drawing"}


class ChartView(Canvas):
    """Shows the value under the pointer. The wheel alone is left to the page around it: with Ctrl, it zooms."""

    def __init__(self) -> None:
        super().__init__(Style.for_screen(QGuiApplication.palette(), QGuiApplication.font()))
        self.chart: Chart | None = None
        self._pointer: QPointF | None = None
        self._behind = False
        self.readout, self._ring = pg.TextItem(), pg.ScatterPlotItem([0], [0], brush=None, useCache=False)
        for item in (self.readout, self._ring):
            item.setZValue(1000)
            self.addItem(item)
        self.setAcceptDrops(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        closer = self._command(
            "Zoom &In", partial(self.zoom, _ZOOM), "Zoom in (+, or Ctrl and the wheel). Drag to move."
        )
        further = self._command("Zoom &Out", partial(self.zoom, 1 / _ZOOM), "Zoom out (−)")
        self.reset = self._command("&Reset View", self.reset_view, "Show the whole plot again (0, or double-click)")
        copy = self._command("&Copy Plot", self.copy, "Copy the whole plot as a picture")
        export = self.export_menu = QMenu("&Export Plot", self)
        for suffix, kind in _FILE_KINDS.items():
            export.addAction(f"{kind}…", partial(self.ask_to_export, suffix))
        self.addAction(export.menuAction())
        self.tools: list[QWidget] = [
            IconButton(closer, "zoom-in"),
            IconButton(further, "zoom-out"),
            IconButton(self.reset, "reset", "Reset"),
            IconButton(copy, "copy"),
            IconButton(export.menuAction(), "export"),
        ]
        """For whoever lays the view out to put beside it."""
        self.view_changed.connect(self._follow_view)
        self.show_chart(None)

    def show_chart(self, chart: Chart | None) -> None:
        """Replace what is shown. It is cheap enough to call as points arrive, and costs nothing out of sight."""
        self.chart = chart
        self.setAccessibleName(f"Plot: {chart.title}" if chart else "Empty plot")
        self.setAccessibleDescription(chart.caption if chart else "")
        for action in self.actions():
            action.setEnabled(chart is not None and (action is not self.reset or self.zoomed))
        self._behind = True
        if chart is None or not self.viewport().visibleRegion().isEmpty():
            self._catch_up()

    def least_height(self, width: int) -> int:
        return round(least_height(self.chart, width, self.look)) if self.chart else 0

    def copy(self) -> None:
        """Put the chart on the clipboard as a picture, dark on white."""
        if self.chart:
            QGuiApplication.clipboard().setImage(chart_image(self.chart))

    def ask_to_export(self, suffix: str) -> None:
        chart = self.chart
        if chart and (path := prompts.file_to_save(self, "Export Plot", chart.title, _FILE_KINDS[suffix], suffix)):
            try:
                export_chart(chart, path)
            except UserError as error:
                prompts.tell(self, str(error))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange) and hasattr(self, "tools"):
            self.look = Style.for_screen(self.palette(), self.font())
            self.show_chart(self.chart)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._behind:
            in_turn(self, self._catch_up)
            return
        super().paintEvent(event)
        if self.hasFocus():
            with QPainter(self.viewport()) as painter:
                painter.setPen(pen(self.palette().color(QPalette.ColorRole.Highlight), 2))
                painter.drawRect(self.viewport().rect())

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(event)
            event.accept()
        else:
            event.ignore()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.reset_view()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = event.position() if event.buttons() == Qt.MouseButton.NoButton else None
        super().mouseMoveEvent(event)
        self._read()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self._read()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = _Key(event.key())
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif key in (_Key.Key_Plus, _Key.Key_Equal, _Key.Key_Minus):
            self.zoom(1 / _ZOOM if key == _Key.Key_Minus else _ZOOM)
        elif key == _Key.Key_0:
            self.reset_view()
        elif key in _ARROWS and self.zoomed:
            self.pan(*_ARROWS[key])
        else:
            event.ignore()

    def _command(self, text: str, command: Callable[[], object], tip: str) -> QAction:
        action = self.addAction(text)
        action.setToolTip(tip)
        action.triggered.connect(lambda: command())
        return action

    def _catch_up(self) -> None:
        """Setting a chart out and painting it are both slow, so the window has a turn between them."""
        if self._behind:
            self._behind = False
            self.setViewportUpdateMode(self.ViewportUpdateMode.NoViewportUpdate)
            self.draw(self.chart)
            in_turn(self, self._paint_again)

    def _paint_again(self) -> None:
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.viewport().update()

    def _follow_view(self) -> None:
        self.reset.setEnabled(self.zoomed)
        self._read()

    def _read(self) -> None:
        """The readout goes on whichever side of its point has more room."""
        pointer, box, look, found = self._pointer, self.box, self.look, None
        if pointer is not None and box.sceneBoundingRect().adjusted(-4, -4, 4, 4).contains(pointer):
            box.updateMatrix()
            found = self.read(box.mapSceneToView(pointer))
        self.readout.setVisible(found is not None)
        self._ring.setVisible(found is not None and isinstance(self.chart, Plot))
        if found:
            point = box.mapViewToScene(found[1])
            self._ring.setData([point.x()], [point.y()], pen=pg.mkPen(look.ink, width=1.5), size=0.8 * look.em)
            leftward, upward = point.x() > self.width() / 2, point.y() > self.height() / 2
            self.readout.fill, self.readout.border = pg.mkBrush(look.tint(0.05)), pen(look.tint(0.45))
            self.readout.setFont(look.text.font)
            self.readout.setText("\n".join(look.text.wrap(found[0], self.width() / 2 - 2 * look.em, 6)), look.ink)
            self.readout.setAnchor((leftward, upward))
            self.readout.setPos(point + QPointF(0.5 - leftward, 0.5 - upward) * look.em)
