"""Every figure of a Success design's `trial`, beside simulated trials.

`python -m tests.crosscheck.whole_trials COUNT SEED [TRIALS]` does so for many random designs, half of them awkward.
"""

import json
import sys
import traceback
from dataclasses import replace
from itertools import chain

import numpy as np

from ssd_desktop.crosscheck.assurance import truths_at
from ssd_desktop.crosscheck.assurance.trials import TrialSimulator
from ssd_desktop.crosscheck.estimates import chance, largest, mean
from ssd_desktop.methods import load_method
from ssd_desktop.model.rule import HIGHEST_THRESHOLD
from ssd_desktop.study.answer import values_at
from tests.crosscheck.random_success import random_successes
from tests.designs import within_seconds

METHOD = load_method("assurance")


@np.errstate(all="ignore")
def figures(stated, trials=10_000):
    """Each figure's name, its exact value and its estimate."""
    return list(_figures(stated, trials))


def _figures(stated, trials):
    inputs, rng = METHOD.inputs.parse(stated), np.random.default_rng(list(json.dumps(stated).encode()))
    n, rule = inputs.chosen_size, inputs.rule
    exact = {**METHOD.findings(inputs, n, None).trial, "value": values_at(METHOD.curve(inputs), [n])[n]}
    simulator = TrialSimulator(inputs, n, exact["threshold"] or HIGHEST_THRESHOLD)

    def on_margins(simulator):
        return [simulator.run(rng, truths_at(inputs, margin), trials) for margin in rule.null_margins]

    def size(fates):
        return mean(fates.size, np.ones(trials), jump=inputs.plan.total(n))

    nulls = on_margins(simulator)
    error = largest([chance(each.success) for each in nulls])
    if exact["threshold"] is None:
        yield "error that cannot be held", max(rule.held_error, error.value), error
        return
    designed = simulator.run(rng, [arm.design for arm in inputs.arms], trials)
    yield "value", exact["value"], chance(designed.success)
    yield "type_i_error", exact["type_i_error"], error
    if rule.no_go:
        yield "no_go", exact["no_go"], chance(designed.no_go)
    if rule.futility:
        unheeding = METHOD.inputs.parse(stated)
        vars(unheeding)["rule"] = replace(rule, futility=None)
        ignoring = on_margins(TrialSimulator(unheeding, n, exact["threshold"]))
        key = "type_i_error_ignoring_futility"
        yield key, exact[key], largest([chance(each.success) for each in ignoring])
    if rule.schedule.values:
        yield "expected_size", exact["expected_size"], size(designed)
        yield "expected_size_if_null", exact["expected_size_if_null"], size(nulls[0])
        totals = [inputs.plan.total(look["n"]) for look in exact["looks"]]
        assert set(designed.size) <= {*totals, inputs.plan.total(n)}
        for look, total in zip(exact["looks"], totals, strict=True):
            yield "look's success", look["success"], chance(designed.success & (designed.size == total))
            yield "look's futility", look["futility"], chance(designed.no_go & (designed.size == total))
    if exact["detectable"] is not None:
        at_detectable = simulator.run(rng, truths_at(inputs, inputs.effects.to_model(exact["detectable"])), trials)
        yield "power at detectable", inputs.criterion.probability, chance(at_detectable.success)


def disagreements(found):
    """No chance below 1e-9 is of interest."""
    return [
        (name, exact, estimate)
        for name, exact, estimate in found
        if exact is None or not estimate.lowest - 1e-9 <= exact <= estimate.highest + 1e-9
    ]


def main(count, seed, trials=10_000):
    found, failed = [], 0
    for stated in chain(*(random_successes(count // 2, seed, awkward) for awkward in (False, True))):
        try:
            with within_seconds(30 + trials / 2000):
                found += (own := figures(stated, trials))
            faults = disagreements(own)
        except Exception as error:
            faults = f"{error!r} in {[frame.name for frame in traceback.extract_tb(error.__traceback__)][3:10]}"
        if faults:
            failed += 1
            print(f"{faults}\n{json.dumps(stated)}", flush=True)
    print(f"{count} designs, {len(found)} figures, {failed} designs at fault")
    for name in sorted({name for name, _, _ in found} - {"expected_size", "expected_size_if_null"}):
        gaps = [(e.value - x) / e.standard_error for each, x, e in found if each == name and 0.01 < (x or 0) < 0.99]
        print(f"{name}: {len(gaps)} gaps, in standard errors: mean {np.mean(gaps):.3f}, SD {np.std(gaps):.3f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
