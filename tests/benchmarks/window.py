"""How soon the window is usable, how long it stalls while jobs run, and how soon they stop when cancelled."""

import itertools
import os
import statistics
import subprocess
import sys
import tempfile
import time

from ssd_desktop.bundled import RESOURCES
from tests.benchmarks.measuring import heading, line, ms, seconds

EMPTY = """
import os, pyqtgraph
from PySide6.QtWidgets import QApplication, QMainWindow
application, window = QApplication([]), QMainWindow()
window.setCentralWidget(pyqtgraph.PlotWidget())
window.resize(1366, 738)
window.show()
application.processEvents()
window.grab()
os._exit(0)
"""
OURS = """
import os, sys
from ssd_desktop.commands import launch
from ssd_desktop.gui.loading import load_qt
load_qt()  # As `launch.main` does, before it imports the application.
from ssd_desktop.gui import app
def leave(window):
    window.grab()
    os._exit(0)
def await_curve(window):
    charts = sys.modules.get("ssd_desktop.gui.chart_view")
    if charts and any(view.figure.items for view in window.findChildren(charts.ChartView)):
        leave(window)
    app.QTimer.singleShot(5, lambda: await_curve(window))
def begin(window, path, begin=app._begin):
    if not path:
        leave(window)
    begin(window, path)
    window.bench.solving.solved.connect(lambda: (await_curve if os.environ.get("CURVE") else leave)(window))
app._begin = begin
launch.main()
"""


def start_up(folder):
    """The launches take turns, so that they share the machine's moods. As once installed, all run from bytecode."""
    project = RESOURCES / "examples/gastric-cancer.ssdproj"
    launches = {
        "An empty window with one plot": ([EMPTY], {}),
        "The Start tab": ([OURS], {}),
        "A project's first answer": ([OURS, project], {}),
        "That answer and its curve": ([OURS, project], {"CURVE": "1"}),
    }
    compiled = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": f"{folder}/bytecode"}

    def launch(arguments, variables):
        command = [sys.executable, "-c", *arguments]
        return seconds(lambda: subprocess.run(command, env=compiled | variables, check=True), 1)

    _, *rounds = [[launch(*each) for each in launches.values()] for _ in range(12)]
    heading("From launch to", "Time", "Ratio")
    for place, name in enumerate(launches):
        ratio = statistics.median(times[place] / times[0] for times in rounds)
        line(name, ms(statistics.median(times[place] for times in rounds)), f"{ratio:.2f}×")


def responsiveness(folder):
    from PySide6.QtCore import QEventLoop, Qt, QTimer
    from PySide6.QtWidgets import QApplication

    from ssd_desktop.gui.app import prepare
    from ssd_desktop.gui.documents import _writer
    from ssd_desktop.gui.window import MainWindow
    from ssd_desktop.gui.worker import Worker
    from ssd_desktop.project.model import Design, Project, Sweep
    from ssd_desktop.report.summary import build_summary
    from tests.benchmarks.scaling import CASES, CHANCE

    prepare(application := QApplication([]))
    window = MainWindow()
    window.resize(1366, 738)
    window.show()

    def busy():
        return window.activity.busy or window.bench.solving.busy

    def spin(until):
        """The longest gap between turns of the event loop: by the clock, and in the window's own CPU time."""
        loop, timer, turns = QEventLoop(), QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer), []

        def turn():
            turns.append((time.perf_counter(), time.thread_time()))

        turn()
        timer.timeout.connect(lambda: (turn(), until() and loop.quit()))
        timer.start()
        loop.exec()
        return [max(b - a for a, b in itertools.pairwise(clock)) for clock in zip(*turns, strict=True)]

    def pause(duration):
        end = time.perf_counter() + duration
        return spin(lambda: time.perf_counter() > end)

    def show(case, **changes):
        window.bench.views.setCurrentIndex(0)
        window.document.load(Project(designs=(Design(case, CASES[case]["method"], CASES[case]["inputs"] | changes),)))
        spin(lambda: not busy())

    def time_to_cancel(start, delay):
        """Until every thread has really stopped."""
        start()
        pause(delay)
        asked = time.perf_counter()
        window.cancel()
        for worker in window.findChildren(Worker):
            worker.shut_down()
        return time.perf_counter() - asked

    def measure(name, start):
        pause(1.2)
        start()
        stalls = map(max, spin(lambda: not busy()), pause(0.3))
        line(name, *map(ms, stalls), ms(max(time_to_cancel(start, delay) for delay in (0.18, 0.25, 0.4, 0.6))))

    def write_summary(job, *, in_word=False):
        summary = build_summary(window.document.project, check=True, brief=True, progress=job.progress)
        _writer(in_word)(summary, f"{folder}/summary", "a4")

    window.open_tab(1)
    heading("Job", "Longest stall", "Longest turn, in CPU time", "Slowest cancel")
    for name, case, changes in (
        ("Two exact arms, a large n", "computed-071", CHANCE | {"threshold": 0.01}),
        ("Censored survival, a large n", "published-387", {"threshold": 1}),
        ("Two-arm success, a large n", "computed-079", {"margin": -0.005}),
    ):
        show(case, **changes)
        measure(name, window.bench.recalculate)
    window.bench.recalculate()
    spin(lambda: not busy())
    measure("Its cross-check", window.bench.steps.cross_check)
    show("computed-019")
    pane = window.bench.pane("Sensitivity")
    window.bench.views.setCurrentWidget(pane.parent())
    steps = range(1, 21)
    sweep = Sweep(
        (("design_prior.weight", tuple(i / 20 for i in steps)), ("threshold", tuple(0.04 + i / 100 for i in steps)))
    )
    measure("A 20 × 20 heat map", lambda: pane.add_sweep(sweep))
    measure("Its PDF summary", lambda: window.documents._start(write_summary))
    window.document.history.setClean()
    window.files.open(RESOURCES / "examples/magnesium.ssdproj", example=True)
    spin(lambda: not busy())
    measure("Plots of 15 experts", lambda: window.bench.views.setCurrentWidget(window.bench.pane("Details").parent()))
    measure("Their PDF summary", lambda: window.documents._start(write_summary))
    measure("The same for Word", lambda: window.documents._start(lambda job: write_summary(job, in_word=True)))
    window.document.history.setClean()
    window.close()
    application.quit()


def main():
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(XDG_CONFIG_HOME=folder, XDG_STATE_HOME=folder)
        start_up(folder)
        responsiveness(folder)
