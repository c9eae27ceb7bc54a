"""A design's assumptions, and the curve's values, as tables."""

from collections.abc import Iterator, Mapping, Sequence

from ssd_desktop.exhibits import Table
from ssd_desktop.inputs.declare import Flag, Forms, Items, Number, Numbers, Option, Section
from ssd_desktop.inputs.tree import Node
from ssd_desktop.inputs.units import counted, figure, percentage_points
from ssd_desktop.presentation.curve import value_axis
from ssd_desktop.presentation.sentences import shown_target, shown_value, size_label
from ssd_desktop.study.answer import Solution, values_at

_UNNAMED_UNITS = ("%", "ratio", "log ratio", "outcome units", "squared units")


def stated_value(node: Node) -> str:
    """One input as it was stated, with every digit. A heading for other inputs has none."""
    ask, value = node.ask, node.value
    if isinstance(ask, Option | Forms):
        return node.choices.get(node.chosen or "", "")
    if isinstance(ask, Flag) or (isinstance(ask, Section) and ask.optional):
        return "Yes" if value else "No"
    if isinstance(ask, Section | Items):
        return ""
    if isinstance(ask, Number | Numbers):
        return node.blank if value is None else _numbers(node, value)
    return str(value)


def _numbers(node: Node, value: object) -> str:
    if isinstance(value, list | tuple):
        rows = [
            f"({_numbers(node, each)})" if isinstance(each, list | tuple) else _numbers(node, each) for each in value
        ]
        return "; ".join(rows)
    if not isinstance(value, int | float):
        return str(value)
    unit = node.unit
    name = unit.name.removesuffix("s") if value == 1 and unit.name in ("patients", "events") else unit.name
    if unit.percent and name == "points":
        return percentage_points(value, 10)
    is_hint = name.startswith("(")
    return unit.show(value, 10) + ("" if not name or unit.spelled or is_hint or name in _UNNAMED_UNITS else f" {name}")


def stated_rows(root: Node) -> dict[str, tuple[str, str]]:
    """The label and value of every input that has one, by path."""
    return {node.path: (label, value) for label, node in root.titled() if (value := stated_value(node))}


def assumptions_table(root: Node) -> Table:
    """Every input. The fields of a prior, a study or another compound input share its row."""
    return Table("Assumptions", ("Input", "As stated"), [row for child in root.children for row in _rows(child, "")])


def _rows(node: Node, outer: str) -> Iterator[tuple[str, str]]:
    label = f"{outer} › {node.label}" if outer else node.label
    simple = [child for child in node.children if not child.children and not child.is_prior]
    details = "; ".join(f"{child.label}: {value}" for child in simple if (value := stated_value(child)))
    if text := ". ".join(filter(None, [stated_value(node), details])):
        yield label, text
    inner = outer if node.is_wrapper else label
    for child in node.children:
        if child.children or child.is_prior:
            yield from _rows(child, inner)


def values_table(solution: Solution) -> Table:
    """The curve about n, or with no n, at sizes up to the largest considered."""
    n, most = solution.size, solution.largest
    if n:
        sizes = {
            *range(max(n - 3, 1), n + 4),
            *(max(round(n * share), 1) for share in (0.5, 0.75, 0.9, 1.1, 1.25, 1.5)),
        }
    else:
        sizes = {most, *(10**power for power in range(1, 7) if 10**power < most)}
    return _sizes_table(
        "Values around the answer" if n else "Values of the curve", solution, values_at(solution.curve, list(sizes))
    )


def afford_table(solution: Solution) -> Table | None:
    """What the sizes that the user can afford would give, if any were stated."""
    at = solution.answer.at
    return _sizes_table("Sizes you can afford", solution, at) if at else None


def _sizes_table(title: str, solution: Solution, values: Mapping[int, float | None]) -> Table:
    answer = solution.answer
    sizes = sorted(values)
    plan = solution.inputs.plan
    columns: dict[str, Sequence[str]] = {size_label(solution): [figure(plan.total(n)) for n in sizes]}
    if plan.control_arm:
        columns["On treatment"] = [figure(n) for n in sizes]
        columns["On control"] = [figure(plan.control_size(n)) for n in sizes]
    if plan.enrols_more:
        columns["To enrol"] = [counted(plan.total_enrolment(n) or 0, "patients") for n in sizes]
    columns[value_axis(solution).label] = [shown_value(solution, values[n], answer.target) for n in sizes]
    columns["Meets the goal"] = ["Yes" if solution.meets(values[n]) else "No" for n in sizes]
    marked = frozenset(place for place, n in enumerate(sizes) if n == solution.size)
    target = f"at {'least' if solution.curve.goal.large else 'most'} {shown_target(solution, answer.target)}"
    return Table(title, list(columns), list(zip(*columns.values(), strict=True)), marked, f"The target is {target}.")
