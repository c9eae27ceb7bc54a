"""pyqtgraph's legend, set above the data and never on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from ssd_desktop.charts.style import Style
from ssd_desktop.charts.turns import in_turn
from ssd_desktop.charts.typeface import as_html

_SAMPLE_EMS, _GAPS_EMS = 2.4, 1.4
_MOST_ROWS, _MOST_COLUMNS, _MOST_LINES = 10, 3, 4
_AT_A_TIME = 5

LegendRows = list[list[list[str]]]
"""The lines of each label, row by row."""


@dataclass(frozen=True)
class LegendEntry:
    """The sample is a stroke of the pen, with the symbol on it."""

    label: str
    pen: QPen
    symbol: str | None = None


class _Sample(pg.ItemSample):
    """Wider than pyqtgraph's own, in which long dashes look solid."""

    def boundingRect(self) -> QRectF:
        return self.rect()

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(self.item.pen)
        painter.translate(self.rect().center())
        painter.drawLine(QLineF(-self.width() / 2, 0, self.width() / 2, 0))
        drawSymbol(painter, self.item.symbol, self.width() / 4, Qt.PenStyle.NoPen, self.item.pen.brush())


def legend_rows(labels: Sequence[str], width: float, style: Style) -> LegendRows:
    """In as many columns as fit. Labels wrap only if one does not, or if the legend would be too tall."""
    face, furniture, count = style.text, (_SAMPLE_EMS + _GAPS_EMS) * style.em, len(labels)
    wrapped = [face.wrap(label, math.inf) for label in labels]
    widths = [face.widest(lines) + furniture for lines in wrapped]
    fitting = (each for each in range(count, 0, -1) if sum(max(widths[at::each]) for at in range(each)) <= width)
    fewest = max(1, min(math.ceil(count / _MOST_ROWS), _MOST_COLUMNS))
    if (columns := next(fitting, 0)) < fewest:
        columns = fewest
        wrapped = [face.wrap_name(label, width / columns - furniture, _MOST_LINES) for label in labels]
    return [wrapped[start : start + columns] for start in range(0, count, columns)]


def legend_height(rows: LegendRows, style: Style) -> float:
    return sum(max(1, *map(len, row)) for row in rows) * style.text.line_height


class Legend(pg.LegendItem):
    """A label takes over a millisecond to make, so a long legend fills a few at a time, and the window stays alive."""

    def __init__(self, entries: Sequence[LegendEntry], rows: LegendRows, style: Style) -> None:
        look = {"labelTextColor": style.ink, "labelTextSize": f"{style.text.size}px", "horSpacing": 0.4 * style.em}
        super().__init__((0, 0), frame=False, colCount=len(rows[0]), sampleType=_Sample, **look)
        self._style, self._waiting = style, list(zip(entries, (lines for row in rows for lines in row), strict=True))
        self.setEnabled(False)
        self.layout.setContentsMargins(0, 0, 0, 0)
        for column in range(len(rows[0])):
            self.layout.setColumnSpacing(2 * column + 1, style.em)
        self.fill(_AT_A_TIME if len(entries) <= _AT_A_TIME else 0)

    @property
    def full(self) -> bool:
        return not self._waiting

    def fill(self, most: int = _AT_A_TIME) -> None:
        for entry, lines in self._waiting[:most]:
            self.addItem(entry, "")
            sample, label = self.items[-1]
            sample.setFixedWidth(_SAMPLE_EMS * self._style.em)
            sample.setFixedHeight(self._style.text.line_height)
            label.item.document().setDocumentMargin(0)
            label.item.setFont(self._style.text.font)
            label.setText(as_html(lines, "left"))
        del self._waiting[:most]
        self.adjustSize()
        self.layout.activate()
        if self._waiting:
            in_turn(self, self.fill)
