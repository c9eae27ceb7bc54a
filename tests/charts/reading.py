"""Reading back what a canvas paints."""

import re
from xml.etree import ElementTree

from PySide6.QtCore import QBuffer, QPointF, QRectF
from PySide6.QtGui import QPainter, QTransform
from PySide6.QtSvg import QSvgGenerator

from ssd_desktop.charts.typeface import Typeface


def words_on(canvas):
    """Each piece of text that is painted, and the box that its letters fill."""
    if canvas.legend:
        canvas.legend.fill(len(canvas.figure.legend))
    buffer, generator, whole = QBuffer(), QSvgGenerator(), QRectF(canvas.rect())
    generator.setOutputDevice(buffer)
    generator.setResolution(canvas.logicalDpiX())
    canvas.scene().prepareForPaint()
    with QPainter(generator) as painter:
        canvas.scene().render(painter, whole, whole)
    words = []
    for group in ElementTree.fromstring(bytes(buffer.data().data())).findall(".//{*}g[@transform]"):
        matrix = QTransform(*map(float, re.findall(r"[-+.\de]+", group.get("transform"))))
        for text in group.findall("{*}text"):
            size = round(float(text.get("font-size")))
            box = QRectF(
                float(text.get("x")), float(text.get("y")) - 0.76 * size, Typeface(size).width(text.text), size
            )
            words.append((text.text, matrix.mapRect(box)))
    return words


def centre_of(canvas, text):
    return next(box.center() for word, box in words_on(canvas) if word == text)


def pixel_of(canvas, x, y):
    canvas.scene().prepareForPaint()
    return canvas.box.mapViewToScene(QPointF(x, y))


def colour_at(canvas, place):
    return canvas.grab().toImage().pixelColor((place * canvas.devicePixelRatioF() - QPointF(0.5, 0.5)).toPoint())
