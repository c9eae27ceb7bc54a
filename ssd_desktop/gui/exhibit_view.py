"""Plots, tables and notes, one under another."""

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QPalette, QResizeEvent
from PySide6.QtWidgets import QWidget

from ssd_desktop.charts.turns import in_turn
from ssd_desktop.exhibits import Chart, Exhibit, Note, Table
from ssd_desktop.gui.table_view import TableView
from ssd_desktop.gui.widgets import STRETCH, Label, column, dispose, holding, row, scrolling

_MARGIN = 8
_SPARE_BLOCKS = 3
_CHARTS = "ssd_desktop.gui.chart_view"
"""pyqtgraph is slow to load, so the first answer is given a moment to be painted before that starts."""
_MOMENT_MS = 30


class _Block(QWidget):
    """A title with any tools beside it, the exhibit itself, and a caption."""

    def __init__(self, view: QWidget | None = None, tools: Sequence[QWidget] = ()) -> None:
        super().__init__()
        self.title, self.caption = Label(bold=True), Label(tone="quiet").selectable()
        self.head = row(self.title, STRETCH, *tools)
        self.head.setStretch(0, 1)
        self.head.setSpacing(0)
        layout = column(self.head, *filter(None, [view]), self.caption)
        layout.setSpacing(2)
        self.setLayout(layout)

    def display(self, exhibit: Any) -> None:
        """None lets go of the last exhibit."""
        if exhibit:
            self.title.say(exhibit.title)
            self.caption.say(exhibit.caption)

    def fit(self, width: int, height: int) -> None:
        """To a view of this size."""


class _NoteBlock(_Block):
    def display(self, exhibit: Note | None) -> None:
        if exhibit:
            self.title.say(exhibit.title, "warning" if exhibit.warning else "plain")
            self.caption.say(exhibit.text, "plain")


class _TableBlock(_Block):
    def __init__(self) -> None:
        view = TableView()
        super().__init__(view, view.tools)
        self.view = view

    def display(self, exhibit: Table | None) -> None:
        super().display(exhibit)
        if exhibit:
            self.view.show_table(exhibit)


class _ChartBlock(_Block):
    def __init__(self) -> None:
        from ssd_desktop.gui.chart_view import ChartView

        view = ChartView()
        super().__init__(view, view.tools)
        self.view = view

    def display(self, exhibit: Chart | None) -> None:
        super().display(exhibit)
        if exhibit is not self.view.chart:
            self.view.show_chart(exhibit)

    def fit(self, width: int, height: int) -> None:
        """A chart fills the view, so that all of it can be seen at once, unless it needs more room than that."""
        caption = self.caption.heightForWidth(width) if self.caption.text() else 0
        spare = height - self.head.sizeHint().height() - caption - _MARGIN
        self.view.setFixedHeight(max(spare, self.view.least_height(width)))


def _block_for(exhibit: Exhibit) -> type[_Block]:
    return _NoteBlock if isinstance(exhibit, Note) else _TableBlock if isinstance(exhibit, Table) else _ChartBlock


class ExhibitView(QWidget):
    """Its widgets are reused, so that streaming is cheap, and moves neither the scroll bar nor a plot's zoom."""

    def __init__(self) -> None:
        super().__init__()
        self.exhibits: Sequence[Exhibit] = ()
        self._blocks: list[_Block] = []
        self._column = column(STRETCH, margin=_MARGIN)
        self._column.setSpacing(2 * _MARGIN)
        self._area = scrolling(page := holding(self._column))
        self._area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        page.setBackgroundRole(QPalette.ColorRole.Base)
        self.setLayout(column(self._area))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def display(self, exhibits: Sequence[Exhibit]) -> None:
        """A chart is slow to make, and to show. After either, whatever needs a new widget follows in its turn."""
        self.exhibits = exhibits
        if _CHARTS not in sys.modules and _ChartBlock in map(_block_for, exhibits):
            QTimer.singleShot(_MOMENT_MS, self, self._load_charts)
            return
        spare, self._blocks, slow = self._blocks, [], False
        for place, exhibit in enumerate(exhibits):
            kind = _block_for(exhibit)
            block = next((block for block in spare if type(block) is kind), None)
            if block:
                spare.remove(block)
                slow |= isinstance(block, _ChartBlock) and exhibit is not block.view.chart
            elif slow or kind is _ChartBlock:
                if not slow:
                    spare.insert(0, kind())
                    self._column.insertWidget(place, spare[0])
                in_turn(self, lambda: self.display(self.exhibits))
                break
            block = block or kind()
            if self._column.indexOf(block) != place:
                self._column.insertWidget(place, block)
            block.display(exhibit)
            self._blocks.append(block)
        self._fit()
        for block in self._blocks:
            block.show()
        for place, block in enumerate(spare):
            if place < len(exhibits) + _SPARE_BLOCKS:
                block.hide()
                block.display(None)
                self._blocks.append(block)
            else:
                self._column.removeWidget(block)
                dispose(block)

    def _load_charts(self) -> None:
        import_module(_CHARTS)
        self.display(self.exhibits)

    def _fit(self) -> None:
        width = self.width() - 2 * _MARGIN - self._area.verticalScrollBar().sizeHint().width()
        for block in self._blocks:
            block.fit(max(width, 1), self.height() - 2 * _MARGIN)
