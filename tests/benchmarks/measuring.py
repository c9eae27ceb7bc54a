"""Timing, and printing a table."""

import statistics
import time


def seconds(work, repeats=5):
    """The median time."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def side_by_side(ours, baseline, repeats=21):
    """Our median time, and the median ratio of the baseline's to it. They take turns, to share the machine's moods."""
    pairs = [(seconds(ours, 1), seconds(baseline, 1)) for _ in range(repeats)]
    return statistics.median(own for own, _ in pairs), statistics.median(other / own for own, other in pairs)


def heading(*columns):
    print()
    line(*columns)
    line(*["---"] * len(columns))


def line(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def ms(duration):
    return f"{1000 * duration:,.{0 if duration >= 0.01 else 1}f} ms"
