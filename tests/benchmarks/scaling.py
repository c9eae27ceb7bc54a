"""Each method at its usual n, at ten times that, and near 100,000. Each design runs in a fresh process."""

import multiprocessing
import resource
import sys
import time

from ssd_desktop.inputs.paths import value_at, with_value
from ssd_desktop.study.answer import solve_design
from ssd_desktop.study.validation import reference_cases
from tests.benchmarks.measuring import heading, line, ms

CASES = {case["id"]: case for case in reference_cases()}
AVERAGE = {"criterion": {"kind": "expectation"}}
CHANCE = {"criterion": {"kind": "probability", "probability": 0.7}}

DESIGNS = {
    # The case, changes to it, the input to tighten, the value that it tends to, and the power of n by which it does.
    "Conclusive result, unknown SD, worst outcome": ("computed-006", {}, "range.upper", 1.39, 0.8),
    "Robust rate, chance": ("computed-043", {}, "threshold", 0, 1),
    "Precision, binary HPD, chance": ("computed-046", {}, "threshold", 0, 0.5),
    "Precision, two arms, approximate, chance": ("computed-057", {}, "threshold", 0, 0.5),
    "Precision, two exact arms, average": ("computed-071", {}, "threshold", 0, 0.5),
    "Precision, two exact arms, chance": ("computed-071", CHANCE, "threshold", 0, 0.5),
    "Precision, unknown SD, chance": ("computed-054", {}, "threshold", 0, 0.5),
    "Precision, censored survival, average": ("computed-029", {}, "threshold", 0, 0.5),
    "Precision, censored survival, chance": ("published-387", {}, "threshold", 0, 0.5),
    "Approximation, chance": ("computed-058", {}, "threshold", 0, 1),
    "Consensus, binary, chance": ("computed-066", {}, "threshold", 0, 1),
    "Consensus, normal, average": ("computed-037", {}, "threshold", 0, 1),
    "Success, one binary arm": ("computed-075", {}, "margin", 0.4, 0.5),
    "Success, two binary arms, power": ("computed-079", {}, "margin", 0, 0.5),
    "Success, two binary arms, mixture": ("computed-078", {}, "margin", 0.26925, 0.8),
    "Success, two binary arms, average": ("computed-079", AVERAGE, "margin", 0, 0.5),
    "Success, two normal arms, mixture": ("computed-082", {}, "margin", 4.2146, 0.8),
}


def measured(key, inputs):
    solve_design(key, inputs | {"max_n": 1})
    started = time.perf_counter()
    n = solve_design(key, inputs | {"max_n": 1_000_000}).answer.n
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return n, time.perf_counter() - started, peak


def series(case, changes, path, end, power):
    key, inputs = CASES[case]["method"], CASES[case]["inputs"] | changes
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        results = [pool.apply(measured, (key, inputs))]
        n = results[0][0]
        for wanted in (10 * n, 100_000):
            for _ in range(8):
                inputs = with_value(inputs, path, end + (value_at(inputs, path) - end) * (n / wanted) ** power)
                n, *_ = result = pool.apply(measured, (key, inputs))
                n = n or 1_000_000
                if 0.85 * wanted < n < 1.15 * wanted:
                    break
            results.append(result)
    return results


def largest():
    """The one calculation whose cost grows as n does, near the largest n that is allowed."""
    vague = {"design_prior": {"kind": "beta", "a": 1, "b": 1}}
    inputs = CASES["computed-071"]["inputs"] | CHANCE | vague | {"threshold": 0.0028}
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        n, duration, peak = pool.apply(measured, ("precision", inputs | {"control": inputs["control"] | vague}))
    print(f"\nPrecision, two exact arms with vague design priors: {n:,} in {ms(duration)}, with {peak:.0f} MB")


def main():
    heading("Design", "Usual n", "Ten times", "Near 100,000", "Cost grew, over n grew", "Peak memory")
    for name, design in DESIGNS.items():
        usual, _, large = results = series(*design)
        growth = (large[1] / usual[1]) / (large[0] / usual[0])
        line(name, *(f"{n:,}: {ms(duration)}" for n, duration, _ in results), f"{growth:.3f}", f"{large[2]:.0f} MB")
    largest()
