"""Designs side by side."""

from typing import cast

from ssd_desktop.exhibits import Axis, Exhibit, Guide, Note, Plot, Table
from ssd_desktop.inputs.paths import within
from ssd_desktop.inputs.units import counted, figure, percent
from ssd_desktop.methods import entry
from ssd_desktop.presentation.all_goals import Named, combined
from ssd_desktop.presentation.curve import curve_line, plotted, target_label, value_axis
from ssd_desktop.presentation.sentences import brief, grave_warnings, headline, size_label
from ssd_desktop.presentation.tables import stated_rows
from ssd_desktop.study.answer import Solution, trace


def comparison_exhibits(designs: Named, require_all: bool = False) -> list[Exhibit]:
    """Curves are overlaid where they share both axes, so designs of different kinds get a plot each."""
    exhibits: list[Exhibit] = []
    if require_all:
        result = combined(designs)
        exhibits.append(Note(f"All goals at once: {result.headline}", result.text, warning=not result.met))
    for name, solution in designs:
        if grave := grave_warnings(solution):
            exhibits.append(Note(f"Grave warning about “{name}”", " ".join(grave), warning=True))
    groups: dict[tuple[str, Axis], list[tuple[str, Solution]]] = {}
    for name, solution in designs:
        groups.setdefault((size_label(solution), value_axis(solution)), []).append((name, solution))
    return [
        *exhibits,
        *_stopping(designs),
        *(_overlay(group, *axes) for axes, group in groups.items()),
        _differences(designs),
    ]


def _stopping(designs: Named) -> list[Table]:
    """Trials that can stop early differ in more than their largest sizes."""
    trials = [(name, each, each.answer.trial or {}) for name, each in designs]
    if not any(trial.get("looks") for _, _, trial in trials):
        return []
    rows = []
    for name, solution, trial in trials:
        if solution.size and isinstance(error := trial.get("type_i_error"), float):
            plan, n = solution.inputs.plan, solution.size
            means = [cast(float, trial.get(key, plan.total(n))) for key in ("expected_size", "expected_size_if_null")]
            sizes = [figure(plan.actual_mean(mean)) for mean in means]
            rows.append([name, plan.actual_words(n), *sizes, percent(error)])
    header = ("Design", "At most", "Expected", "On the margin", "Type I error")
    return [
        Table(
            "Sizes and errors",
            header,
            rows,
            caption="The average size is over all that is expected, and on the margin. It counts as “At most” does.",
        )
    ]


def _overlay(designs: Named, x_label: str, y: Axis) -> Plot:
    sizes = [n for _, solution in designs for n in (solution.answer.n, solution.size) if n]
    end = max(round(1.5 * max(sizes)), 12) if sizes else None
    lines, targets = [], {}
    for name, solution in designs:
        target = solution.answer.target
        points = {int(n): value for batch in trace(solution, end) for n, value in zip(*batch, strict=True)}
        points = {n: value for n, value in points.items() if n >= min(sizes, default=0) / 10}
        lines.append(curve_line(f"{name}: {brief(solution)}", solution, points))
        targets[plotted(solution, [target])[0]] = target_label(solution, solution.answer)
    guides = [Guide(label, "y", value) for value, label in targets.items()]
    return Plot("Curves compared", Axis(x_label, log=end is None, whole=True), y, lines, guides)


def _inputs(solution: Solution) -> dict[str, tuple[str, str]]:
    """By a key that is the same in every method, whatever each calls its outcome.

    Rules for stopping use one path for different things, so there the label is part of the key.
    """
    rows, outcome = stated_rows(solution.tree), solution.inputs.endpoint_key
    if outcome in rows:
        rows[outcome] = "Type of outcome", rows[outcome][1]
    return {path.removeprefix(outcome) + row[0] * within(path, "interim"): row for path, row in rows.items()}


def _to_enrol(solution: Solution) -> int | None:
    return solution.inputs.plan.total_enrolment(solution.size) if solution.size else None


def _differences(designs: Named) -> Table:
    stated = [_inputs(solution) for _, solution in designs]
    labels = {path: label for rows in stated for path, (label, _) in rows.items() if ".studies." not in path}
    listings = [{path: row for path, row in rows.items() if ".studies." in path} for rows in stated]
    labels |= {
        path: row[0] for own in listings for path, row in own.items() if any(o.get(path, row) != row for o in listings)
    }
    answers = [
        ["Sample size", *(headline(solution) for _, solution in designs)],
        ["To enrol", *(counted(n, "patients") if (n := _to_enrol(each)) else "–" for _, each in designs)],
    ]
    inputs = [["Method", *(entry(solution.method.key).tab for _, solution in designs)]]
    inputs += [[label, *(rows.get(path, ("", "–"))[1] for rows in stated)] for path, label in labels.items()]
    differing = [row for row in inputs if len(set(row[1:])) > 1]
    rows = [*answers, *differing, *(row for row in inputs if len(set(row[1:])) == 1)]
    marked = frozenset(range(len(answers), len(answers) + len(differing)))
    header = ["", *(name for name, _ in designs)]
    return Table("Designs compared", header, rows, marked, "The inputs that differ come first, and are marked.")
