"""Success designs with looks and held errors, and their slow corners. Times are of the processor."""

import multiprocessing
import resource
import sys
import time
from functools import partial

import numpy as np

from ssd_desktop.errors import InputError
from ssd_desktop.methods.assurance import METHOD
from ssd_desktop.methods.assurance.operating import Operating
from ssd_desktop.numerics.interrupt import cancellable
from ssd_desktop.study.answer import solve_design
from ssd_desktop.study.sweep import size_of
from ssd_desktop.study.validation import reference_cases
from tests.benchmarks.measuring import heading, line, ms
from tests.methods.assurance_designs import ROBUST_MEAN, beta, control, design, mixture, normal, point
from tests.methods.random_trials import held, looks, rule

PREDICTIVE = {"success": rule("obrien_fleming"), "futility": rule("predictive", 0.1)}
CASES = {case["id"]: case["inputs"] for case in reference_cases()}
THREE_LOOKS = {key: value for key, value in CASES["trials-022"].items() if key != "chosen_n"}


def five(mean, size):
    return mixture(*[(1, beta(mean * size / 2**k + 0.3, (1 - mean) * size / 2**k + 0.7)) for k in range(5)])


ORDINARY = {
    "One rate": design(point(0.3), margin=0.2),
    "Two rates": design(point(0.85), margin=-0.1, chance=0.9, **control(point(0.85))),
    "Two rates, borrowing": design(point(0.5), **control(point(0.25), five(0.25, 200))),
    "Two means, borrowing": design(point(0.4), sd=1, **control(point(0), ROBUST_MEAN, 0.5)),
    "Hazard ratio": design(normal(0.7, 300), endpoint={"kind": "hazard_ratio"}, margin=1, direction="below"),
    "Two counts": design(point(1.2), endpoint={"kind": "count", "exposure": 1}, margin=1, **control(point(0.85))),
}
CORNERS = {
    "Design priors piled at both ends": design(beta(0.01, 0.01), chance=0.3, **control(beta(0.01, 0.01))),
    "The same, less so": design(beta(0.1, 0.1), chance=0.42, **control(beta(0.1, 0.1))),
    "Piled at 0%, half as many controls": design(beta(0.05, 1), chance=0.25, **control(beta(0.05, 1), per_treated=0.5)),
    "100 treated to each control": design(point(0.35), **control(point(0.3), per_treated=0.01)),
    "The same, with design priors": design(beta(40, 60), **control(beta(30, 70), per_treated=0.01)),
    "The same, borrowing": design(
        beta(400, 600), **control(beta(360, 640), five(0.36, 200), per_treated=0.01), max_n=10**6
    ),
    "Five parts in all four priors": design(five(0.5, 800), five(0.4, 80), **control(five(0.3, 800), five(0.3, 80))),
    "The same, and a small effect": design(five(0.4, 1600), five(0.4, 80), **control(five(0.32, 1600), five(0.3, 80))),
}
AVERAGE = {"criterion": {"kind": "expectation"}}
CORNERS["Five parts, on average"] = CORNERS["Five parts in all four priors"] | AVERAGE
CORNERS["Piled at both ends, on average"] = design(beta(0.1, 0.1), threshold=0.51, **control(beta(0.1, 0.2))) | AVERAGE


def least_cpu(work):
    times = []
    for _ in range(9):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def against_peers():
    heading("Work", "Time", "Beside")
    inputs = METHOD.inputs.parse(CASES["trials-004"])
    took = least_cpu(lambda: Operating(inputs, 95).expected.expected_size)
    line("18 predictive looks at one size (trials-004)", ms(took), "goal 10 ms, a ten-thousandth of phase1b's time")
    took = least_cpu(partial(size_of, "assurance", CASES["peers-015"]))
    line("The whole search for peers-015", ms(took), "goal 95 ms, a twentieth of RBesT's time for one size")


def watched(inputs):
    """The size, the time, the longest waits for a point and for a chance to cancel, and the peak memory."""
    points, checks = ([time.process_time()] for _ in range(2))
    with cancellable(lambda: checks.append(time.process_time())):
        n = solve_design("assurance", inputs, lambda *_: points.append(time.process_time())).answer.n
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return n, time.process_time() - points[0], np.diff(points).max(), np.diff(checks).max(), peak


def answers(title, designs):
    heading(title, "n", "Whole answer", "Longest wait for a point", "For Cancel (goal 200 ms)", "Peak memory")
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply(watched, (ORDINARY["One rate"],))
        for name, inputs in designs.items():
            n, *times, peak = pool.apply(watched, (inputs,))
            line(name, f"{n:,}" if n else "none", *map(ms, times), f"{peak:.0f} MB")


def ten_times():
    def scaled(times):
        """Sizes grow with the square of the narrowing of the effect and of the priors."""
        treated, size = 0.4 - 0.15 / times**0.5, 200 * times
        arm = control(beta(0.4 * size, 0.6 * size))
        return THREE_LOOKS | arm | {"design_prior": beta(treated * size, (1 - treated) * size)}

    answers("Three looks (goal 500 MB)", {"Usual": scaled(1), "Ten times": scaled(10), "Forty times": scaled(40)})
    started = time.process_time()
    try:
        METHOD.inputs.parse(THREE_LOOKS | {"chosen_n": 100_000})
    except InputError as error:
        print(f"\nRefused in {ms(time.process_time() - started)}: {error}")


def main():
    answers("Held error (goal 1 s)", {name: held(inputs, 0.025) for name, inputs in ORDINARY.items()})
    interim = looks(1 / 3, 2 / 3, **PREDICTIVE)
    answers("With looks too (goal 5 s)", {name: held(inputs, 0.025) | interim for name, inputs in ORDINARY.items()})
    answers("Corners (goal 5 s)", CORNERS)
    ten_times()
    against_peers()
