"""The exact solver against simulation at 10,000 trials for each n, and its time on the cases and the examples."""

from functools import partial

import numpy as np
from scipy import optimize, special

from ssd_desktop.crosscheck import simulate
from ssd_desktop.methods import load_method
from ssd_desktop.numerics.hpd import beta_hpd
from ssd_desktop.project.examples import examples
from ssd_desktop.project.model import Sweep
from ssd_desktop.study.answer import solve_design
from ssd_desktop.study.sweep import size_of, sizes_of, variants
from ssd_desktop.study.validation import reference_cases, validate_case
from tests.benchmarks.measuring import heading, line, ms, seconds, side_by_side

CASES = {case["id"]: case for case in reference_cases()}


def against_simulation():
    heading("Case", "Whole search", "One n", "Simulating one n", "Simulating every n tried", "Ratio, whole search")
    for name, n in (("peers-009", 1758), ("computed-039", 63), ("peers-015", 200)):
        key, inputs = CASES[name]["method"], CASES[name]["inputs"]
        method, tried = load_method(key).inputs.parse(inputs), []
        answer = solve_design(key, inputs, lambda sizes, _, tried=tried: tried.extend(sizes)).answer
        whole = seconds(partial(size_of, key, inputs))
        one = seconds(lambda method=method, n=n: load_method(method.key).curve(method).evaluate(np.array([float(n)])))
        # Simulation is only charged for the sizes up to twice the answer, though the exact search looks much further.
        every = sum(seconds(partial(simulate, method, int(size)), 1) for size in tried if size <= 2 * answer.n)
        line(name, ms(whole), ms(one), ms(seconds(partial(simulate, method, n), 3)), ms(every), f"{every / whole:.1f}×")


def looks_against_simulation():
    method, stated = load_method("assurance"), CASES["trials-022"]["inputs"]
    inputs = method.inputs.parse(stated)
    curve = method.curve(inputs)
    heading("Two binary arms, three predictive looks (trials-022)", "Time", "Beside")
    for name, quick in (("One size, 300 an arm", False), ("The same to six decimals, as the search takes it", True)):
        one, ratio = side_by_side(
            partial(curve.evaluate, np.array([300.0]), quick=quick), partial(simulate, inputs, 300)
        )
        line(name, ms(one), f"{ratio:.1f}× faster than 10,000 simulated trials; goal 10×")
    reachable = stated | {"criterion": {"kind": "probability", "probability": 0.6}}
    for name, each in (("as it stands", stated), ("for a chance of 60%", reachable)):
        line(f"The whole search, {name}", ms(seconds(partial(size_of, "assurance", each), 3)), "goal 3 s")


def hpd_intervals():
    a, b = 2 + np.arange(1010.0), 1011 - np.arange(1010.0)

    def one_by_one():
        for pair in zip(a, b, strict=True):
            optimize.minimize_scalar(
                lambda tail, p=pair: np.diff(special.betaincinv(*p, [tail, tail + 0.95]))[0], bounds=(0, 0.05)
            )

    ours, plain = seconds(partial(beta_hpd, a, b, 0.95)), seconds(one_by_one, 1)
    heading("Work", "Time", "Beside")
    line("1,010 beta HPD intervals", ms(ours), f"{plain / ours:.0f}× faster than minimising each width")


def cases_and_examples():
    times = {name: seconds(partial(validate_case, case), 1) for name, case in CASES.items()}
    slowest = max(times, key=times.get)
    line("All 427 published cases", ms(sum(t for name, t in times.items() if "published" in name)), "goal 5 s")
    line(f"The slowest reference case ({slowest})", ms(times[slowest]), "goal 2 s")
    designs = {
        f"{path.stem}: {design.name}": design for path, project in examples().items() for design in project.designs
    }
    times = {name: seconds(partial(solve_design, design.method, design.inputs), 3) for name, design in designs.items()}
    for words, goal, looks in (("no looks", "0.2 s, or 1 s with a held error", False), ("looks", "5 s", True)):
        slowest = max((name for name in times if ("interim" in designs[name].inputs) == looks), key=times.get)
        line(f"The slowest example with {words} ({slowest})", ms(times[slowest]), f"goal {goal}")
    inputs = CASES["peers-015"]["inputs"] | {"design_prior": {"kind": "beta", "a": 30, "b": 70}}
    inputs["control"] = inputs["control"] | {"per_treated": 1, "design_prior": {"kind": "beta", "a": 20, "b": 80}}
    inputs["criterion"] = {"kind": "probability", "probability": 0.78}
    solve = partial(solve_design, "assurance", inputs)
    line(f"Two binary arms of {solve().answer.n}, with a mixture prior", ms(seconds(solve, 3)), "goal 2 s")


def heat_map():
    axes = ("design_prior.weight", np.linspace(0.05, 1, 20)), ("threshold", np.linspace(0.05, 0.25, 20))
    designs = variants(
        "precision", CASES["computed-019"]["inputs"], Sweep(tuple((p, tuple(v.tolist())) for p, v in axes))
    )
    alone = seconds(lambda: [size_of("precision", design) for design in designs], 1)
    shared = seconds(lambda: list(sizes_of("precision", designs)), 1)
    line("A 20 × 20 sweep of a binary HPD design", ms(shared), f"goal 5 s; {alone / shared:.1f}× as fast as one core")


def main():
    for case in {case["method"]: case for case in CASES.values()}.values():
        validate_case(case)
    against_simulation()
    looks_against_simulation()
    hpd_intervals()
    cases_and_examples()
    heat_map()
