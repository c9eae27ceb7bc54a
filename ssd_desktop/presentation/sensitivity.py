"""How the sample size depends on the inputs."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from ssd_desktop.exhibits import Axis, Bar, Exhibit, Guide, HeatMap, Line, Note, Plot, RankedBars, Table
from ssd_desktop.inputs.declare import Number
from ssd_desktop.inputs.paths import with_value, with_values
from ssd_desktop.inputs.tree import Node
from ssd_desktop.inputs.units import figure, round_step, tidy
from ssd_desktop.methods.base import CheckedDesign
from ssd_desktop.presentation.borrowing_sweeps import is_discount, sweep_axis, usual_values
from ssd_desktop.presentation.sentences import STATUS_WORDS, affordable_words, size_label
from ssd_desktop.probability.distributions import PriorClass
from ssd_desktop.probability.normal import NormalFamily
from ssd_desktop.project.model import Sweep
from ssd_desktop.study.answer import Solution
from ssd_desktop.study.sweep import Cell, numeric_inputs, size_of, sizes_of, variants
from ssd_desktop.study.ties import tied_to

_NUDGE = 0.1
_MOST_BARS = 12
_MOST_NUDGED = 60
_MOST_IMPLIED = 3
_LOG_SPAN = 20


def moved(node: Node, share: float) -> float:
    """The input raised by a share of itself, of a percentage's distance from 0 or 100, or of a ratio's log."""
    value, scale, unit = node.value, node.context.scale, node.unit
    if isinstance(node.ask, Number) and node.ask.effect and scale.ratio:
        result = scale.stated(scale.to_model(value) + share * abs(scale.to_model(value)))
    else:
        result = value + share * (min(abs(value), 1 - value) if unit.percent else abs(value))
    return min(max(round(result) if unit.whole else tidy(result), unit.least), unit.most)


def is_assumption(path: str) -> bool:
    """Whether the input bears on n, and not merely on the search or on the number to enrol."""
    return path not in ("max_n", "chosen_n", "can_enrol", "dropout", "event_probability")


def default_values(node: Node, count: int = 9) -> tuple[float, ...]:
    """Values worth trying for a valid numeric input, about the one that it has."""
    if usual := usual_values(node):
        return usual
    unit, scale = node.unit, node.context.scale
    if node.value is None:
        values = np.linspace(0.1, 0.9, count) if unit.percent else np.linspace(100, 900, count)
    else:
        lower, upper = moved(node, -0.4), moved(node, 0.4)
        if lower == upper:
            reach = 0.2 * scale.family.sd if isinstance(scale.family, NormalFamily) and not scale.ratio else 0.1
            lower, upper = max(lower - reach, unit.least), min(upper + reach, unit.most)
        step = round_step((upper - lower) / (count + 1))
        values = np.arange(math.ceil(lower / step - 1e-9), math.floor(upper / step + 1e-9) + 1).astype(float) * step
    return tuple(dict.fromkeys(round(value) if unit.whole else tidy(value, 10) for value in values.tolist()))


def run_sweep(solution: Solution, sweep: Sweep) -> Iterator[tuple[int, Cell]]:
    """Cells by their place, as they are found. Raises `InputError` if the sweep does not fit the design."""
    return sizes_of(solution.method.key, variants(solution.method.key, solution.stated, sweep))


def _cell_value(cell: Cell | None) -> int | str | None:
    return None if cell is None else cell.total or STATUS_WORDS[cell.status]


def _size_text(design: CheckedDesign, cell: Cell) -> str:
    if cell.n == 1:
        return "Any size meets the goal"
    return design.inputs.plan.size_words(cell.n) if cell.n else STATUS_WORDS[cell.status]


def _affordable(solution: Solution) -> list[int]:
    return [*filter(None, [solution.inputs.chosen_size]), *solution.answer.at][:_MOST_IMPLIED]


def _why_invalid(solution: Solution, cells: Mapping[int, Cell]) -> str:
    """The first reason, with the form's label in place of each path."""
    problems = next((cell.problems for cell in cells.values() if cell.problems), ())
    if not problems:
        return ""
    return " ".join(["Some values are invalid.", *solution.tree.worded(problems, "“{}”")])


def sweep_exhibits(solution: Solution, sweep: Sweep, cells: Mapping[int, Cell]) -> tuple[Plot | HeatMap, Table]:
    """A chart and a table of the cells found so far."""
    known, unit = numeric_inputs(solution.method.key, solution.stated), size_label(solution)
    nodes = [known[path][1] for path, _ in sweep.vary]
    axes = [sweep_axis(*known[path]) for path, _ in sweep.vary]
    labels = [axis.label for axis in axes]
    values = [values for _, values in sweep.vary]
    texts = [list(map(axis.text, own)) for axis, own in zip(axes, values, strict=True)]
    sizes = [_cell_value(cells.get(place)) for place in range(math.prod(map(len, values)))]
    shown = [figure(size) if isinstance(size, int) else size or "" for size in sizes]
    title = f"How the size depends on {' and '.join(f'“{label}”' for label in labels)}"
    caption = _why_invalid(solution, cells)
    if len(values) == 2:
        starts = range(0, len(sizes), len(values[1]))
        grid = [sizes[start : start + len(values[1])] for start in starts]
        rows = [[text, *shown[start : start + len(values[1])]] for text, start in zip(texts[0], starts, strict=True)]
        heat = HeatMap(title, labels[1], labels[0], texts[1], texts[0], grid, unit.lower(), caption)
        return heat, Table(title, [labels[0], *texts[1]], rows, caption=f"Across: {labels[1]}. {caption}".strip())
    order = np.argsort(values[0]).tolist()
    heights = [size if isinstance(size := sizes[place], int) else math.nan for place in order]
    found = [size for size in sizes if isinstance(size, int)]
    wide = max(found, default=0) > _LOG_SPAN * min(found, default=0)
    line = Line(unit, [axes[0].place(values[0][place]) for place in order], heights, dots=True)
    guides = [Guide("As stated", "x", axes[0].place(nodes[0].value))] if nodes[0].value is not None else []
    guides += [Guide(f"Affordable: {n:,}", "y", n) for n in map(solution.inputs.plan.total, _affordable(solution))]
    missing = [f"{text} ({size})" for text, size in zip(texts[0], sizes, strict=True) if isinstance(size, str)]
    gaps = f"No size at {', '.join(missing)}. " if missing else ""
    plot = Plot(
        title,
        Axis(labels[0], axes[0].percent, log=axes[0].log),
        Axis(unit, log=wide, whole=True),
        [line],
        guides,
        (),
        gaps + caption,
    )
    marked = frozenset(place for place, value in enumerate(values[0]) if value == nodes[0].value)
    columns = {labels[0]: texts[0], unit: shown}
    if any(cell.n_enrol not in (None, cell.total) for cell in cells.values()):
        enrolled = [cells[place].n_enrol if place in cells else None for place in range(len(sizes))]
        columns["Patients to enrol, in all"] = [figure(n) if n else "" for n in enrolled]
    return plot, Table(title, list(columns), list(zip(*columns.values(), strict=True)), marked, caption)


def implied_weights(solution: Solution, sweep: Sweep, cells: Mapping[int, Cell]) -> list[Note]:
    """After a whole sweep of one historical weight: the weights at which each affordable size would be enough."""
    key, (path, weights) = solution.method.key, sweep.vary[0]
    if len(sweep.vary) > 1 or not is_discount(numeric_inputs(key, solution.stated)[path][1]):
        return []
    tried = sorted((weight, cells[place].n or math.inf) for place, weight in enumerate(weights))

    def size_at(weight: float) -> float:
        return size_of(key, with_value(solution.stated, path, weight)).n or math.inf

    return [
        Note("The weight that an affordable size implies", _implied(solution, n, tried, size_at))
        for n in _affordable(solution)
    ]


def _implied(
    design: CheckedDesign, n: int, tried: Sequence[tuple[float, float]], size_at: Callable[[float], float]
) -> str:
    def edge(enough: float, short: float) -> str:
        """The last weight, in hundredths, that is still enough."""
        while (middle := round((enough + short) / 2, 2)) not in (enough, short) and abs(enough - short) > 0.0101:
            enough, short = (middle, short) if size_at(middle) <= n else (enough, middle)
        return figure(enough)

    stretches = []
    for enough, run in itertools.groupby(range(len(tried)), lambda place: tried[place][1] <= n):
        places = list(run)
        if enough:
            first, last = places[0], places[-1]
            lower = edge(tried[first][0], tried[max(first - 1, 0)][0])
            upper = edge(tried[last][0], tried[min(last + 1, len(tried) - 1)][0])
            stretches.append(f"of {lower}" if lower == upper else f"from {lower} to {upper}")
    if not stretches:
        return f"None of these weights is enough with {affordable_words(design, n)}."
    return f"With {affordable_words(design, n)}, the goal is met at a weight {', or '.join(stretches)}."


def ranked_chart(solution: Solution, progress: Callable[[float], None] = lambda share: None) -> Exhibit:
    """The inputs that move n most when each in turn is lowered and raised a little."""
    base = solution.inputs.plan.total(solution.answer.n) if solution.answer.n else None
    title = "Which assumption moves the size most"
    if base is None:
        return Note(title, "There is no sample size to compare with. Vary one input instead, to find where there is.")
    nudged = [
        (label, node, (moved(node, -_NUDGE), moved(node, _NUDGE)))
        for path, (label, node) in numeric_inputs(solution.method.key, solution.stated).items()
        if node.value is not None and is_assumption(path) and ".studies." not in path
    ]
    nudged = [each for each in nudged if each[2][0] != each[2][1]][:_MOST_NUDGED]
    designs = [
        with_values(solution.stated, dict.fromkeys([node.path, *tied_to(solution.tree, node.path)], value))
        for _, node, pair in nudged
        for value in pair
    ]
    cells: dict[int, Cell] = {}
    for place, cell in sizes_of(solution.method.key, designs):
        cells[place] = cell
        progress(len(cells) / len(designs))
    ranked = []
    for place, (label, node, pair) in enumerate(nudged):
        ends = cells[2 * place], cells[2 * place + 1]
        texts = [
            f"{node.unit.show(value, 4)} → {figure(cell.total) if cell.total else STATUS_WORDS[cell.status]}"
            for value, cell in zip(pair, ends, strict=True)
        ]
        swing = max(0 if cell.problems else abs((cell.total or math.inf) - base) for cell in ends)
        ranked.append((swing, Bar(label, ends[0].total, ends[1].total, *texts)))
    bars = [bar for _, bar in sorted(ranked, key=lambda each: -each[0])[:_MOST_BARS]]
    caption = "Each input in turn is lowered and raised by about a tenth. Beside each bar: its value → the size."
    return RankedBars(title, Axis(size_label(solution), whole=True), base, bars, caption)


def robustness_table(solution: Solution) -> Table | None:
    """For a class of analysis priors: n under the class, a single prior from it and the reference prior."""
    priors = solution.inputs.arms[0].analysis if solution.inputs.arms else None
    if not isinstance(priors, PriorClass):
        return None
    scale = solution.inputs.parameter
    size = max(scale.family.stated_size(priors.effective_size), 0.01)
    single = {"kind": "worth" if scale.is_share else "normal", "mean": scale.stated(priors.mean), "n": size}
    others = {
        f"One prior, worth {figure(size)} {scale.counts}": single,
        "The reference prior": {"kind": "reference"},
    }
    rows = [("The whole class", _size_text(solution, Cell(solution.answer.status, solution.answer.n)))]
    for label, prior in others.items():
        rows.append(
            (label, _size_text(solution, size_of(solution.method.key, {**solution.stated, "analysis_prior": prior})))
        )
    caption = "The class must meet the goal under its least favourable prior."
    return Table("What robustness costs", ("Analysis prior", "Sample size"), rows, frozenset([0]), caption)
