"""The arms side by side: what is expected of each, and the allocation. Also the experts of a consensus."""

import itertools
from dataclasses import replace
from functools import partial

from ssd_desktop.forms import editing
from ssd_desktop.forms.controls import AllocationField, Control, Field, FormRow, Press, Words
from ssd_desktop.forms.implied_rates import control_rate_rows, treated_rate_rows
from ssd_desktop.forms.rows import RowMaker
from ssd_desktop.forms.typed import allocation_in, allocation_text, is_ratio, number_in, number_text, with_same_totals
from ssd_desktop.inputs.declare import Number, Numbers
from ssd_desktop.inputs.paths import Raw, join, value_at, with_value
from ssd_desktop.inputs.tree import Node
from ssd_desktop.inputs.units import ALLOCATION, figure, uncapitalised
from ssd_desktop.methods.base import Method
from ssd_desktop.model.endpoints import Endpoint
from ssd_desktop.model.priors.base import SINGLE_PARAMETER, stated_prior
from ssd_desktop.model.priors.best_guess import BestGuess
from ssd_desktop.model.priors.opinion import Opinion, known
from ssd_desktop.model.priors.parametric import PointPrior
from ssd_desktop.model.time_to_event import SurvivalRate
from ssd_desktop.presentation.priors import awaits_sd, middle
from ssd_desktop.probability.distributions import Point, PriorClass
from ssd_desktop.probability.exponential import ExponentialFamily
from ssd_desktop.study.earlier_sds import pooled_sd

_EXPECT, _BETWEEN = "You expect", "Surely between"
_VALUE_HELP = "The true {name} that you plan for. One value gives the power; add a range if you are unsure of it."
_RANGE_HELP = (
    "A true value outside this range would surprise you. With a range, the chance of meeting the goal is averaged "
    "over your doubt (assurance), which usually needs a larger trial."
)
_ALLOCATION_HELP = (
    "How patients are shared between the arms: 1 : 1 for equal arms, 2 : 1 for two treated to each control."
)
_NOT_A_MEDIAN = "This is the mean. For a median, multiply it, its range and the ± or width by 1.44."
"""An exponential time's mean is its median over log 2."""
_ENDS = ("lower", "upper")


def arm_rows(maker: RowMaker) -> list[FormRow]:
    outcome = maker.node(maker.method.inputs.endpoint_key)
    allocation = next((node for node in maker.root.walk() if node.unit is ALLOCATION), None)
    treated, control = maker.node("design_prior"), maker.node("control.design_prior")
    assert treated is not None
    by_ratio = maker.root.context.scale.name == maker.root.context.scale.ratio
    arms = [_lines(maker, treated, " on treatment" if allocation and not by_ratio else "")]
    if control:
        arms.append(_lines(maker, control, " on control"))
    elif outcome and outcome.model and issubclass(outcome.model, Endpoint) and outcome.model.control_key:
        stated = maker.node(join(outcome.path, outcome.model.control_key))
        arms += [{_EXPECT: [replace(maker.field(stated), name=stated.label)]}] if stated else []
    free = ", event-free" * bool(outcome and outcome.model is SurvivalRate)
    titles = (f"Treatment{free}", f"Control{free}") if len(arms) > 1 else (f"True {maker.root.context.scale.name}",)
    heading = [[Words(key=f"arm:{title}", text=title, style="heading")] for title in titles]
    rows = [*treated_rate_rows(maker), FormRow(_import_button(maker), heading, starts_group=True)]
    rows += [FormRow(label, [arm.get(label, []) for arm in arms]) for label in dict.fromkeys(itertools.chain(*arms))]
    if hint := _hint(maker.root):
        rows.append(FormRow("", [[Words(key="arm:hint", text=hint, style="quiet", wraps=True)]]))
    rows += [FormRow("Allocation", [[_allocation(maker, allocation)]])] if allocation else []
    return [*rows, *control_rate_rows(maker)]


def _hint(root: Node) -> str:
    scale = root.context.scale
    if scale.lacks_sd and (pooled := pooled_sd(root)):
        return f"The SD is still needed. Pooled over the earlier patients, it was {figure(pooled)}."
    return _NOT_A_MEDIAN * (isinstance(scale.family, ExponentialFamily) and scale.name == "mean survival time")


def _import_button(maker: RowMaker) -> Press | str:
    if not maker.root.context.scale.family.summary_keys:
        return ""
    help = "Reads a table of earlier studies, for what you expect, for the analysis to borrow, or for both."
    return Press(key="import", name="Import earlier studies", help=help, text="Import studies…", write=None)


def _allocation(maker: RowMaker, node: Node) -> AllocationField:
    def write(raw: Raw, text: str) -> Raw:
        return with_same_totals(maker.method.inputs.tree(raw), with_value(raw, node.path, allocation_in(text)))

    maker.placed.add(node.path)
    text = allocation_text(node.value)
    return AllocationField(
        key=node.path, name="Allocation", help=_ALLOCATION_HELP, paths=(node.path,), text=text, write=write
    )


def _lines(maker: RowMaker, prior: Node, arm: str) -> dict[str, list[Control]]:
    """An arm's controls, by the label of their row."""
    if prior.chosen in (PointPrior.key, BestGuess.key):
        value, lower, upper = _guess(maker, prior, arm)
        return {_EXPECT: [value], _BETWEEN: [lower, Words(key=f"{prior.path}:and", text="and"), upper]}
    if prior.children and all(isinstance(child.ask, Number | Numbers) for child in prior.children):
        fields: dict[str, list[Control]] = {
            child.label: [replace(maker.field(child), name=child.label + arm)] for child in prior.children
        }
        title = Words(key=f"{prior.path}:kind", text=prior.choices[prior.chosen or ""], wraps=True)
        return {_EXPECT: [title], **fields}
    return {_EXPECT: [Words(key=f"{prior.path}:kind", text=in_brief(prior), wraps=True)]}


def in_brief(prior: Node) -> str:
    """Where a prior lies, if it is valid, and otherwise its kind."""
    stated, scale = stated_prior(prior), prior.context.scale
    title = prior.choices.get(prior.chosen or "", "Not stated")
    if stated is None or not prior.children or scale.family.conjugate not in SINGLE_PARAMETER:
        return title
    resolved = stated.resolve(scale)
    if isinstance(resolved, PriorClass | Point) or not resolved.effective_size:
        return title
    source = "from earlier studies" if stated.from_studies() else uncapitalised(title)
    if awaits_sd(prior):
        return f"{scale.show(middle(resolved))}, {source}"
    lower, upper = map(scale.unit.show, scale.stated_interval(resolved))
    return f"{scale.show(middle(resolved))} ({lower} to {upper}), {source}"


def _guess(maker: RowMaker, prior: Node, whose: str) -> tuple[Field, Field, Field]:
    """One value and a range beside it, which is a `point` while the range is empty, and then a `best_guess`."""
    scale, value = prior.context.scale, maker.node(f"{prior.path}.value")
    assert value is not None
    unit, ranged = scale.inner_unit, prior.chosen == BestGuess.key

    def end(key: str, name: str) -> Field:
        path = join(prior.path, key)
        maker.placed.add(path)
        text = number_text(value_at(prior.value, key), unit)
        return Field(
            key=path,
            name=name + whose,
            help=_RANGE_HELP,
            paths=(path,),
            needed=ranged and not text,
            text=text,
            write=partial(_with_end, maker.method, prior, key),
            hint="" if ranged else "optional",
            percent=unit.percent,
            ratio=is_ratio(unit),
        )

    expected = maker.field(value)
    name = f"{'Best guess' if prior.number else f'Expected {scale.name}'}{whose}".replace(" on treatment" * 2, whose)
    expected = replace(expected, name=name, help=_VALUE_HELP.format(name=scale.name), paths=(value.path, prior.path))
    return expected, end("lower", "Surely above"), replace(end("upper", "Surely below"), unit="%" * unit.percent)


def _with_end(method: Method, prior: Node, key: str, raw: Raw, text: str) -> Raw:
    stated = {"lower": "", "upper": "", **value_at(raw, prior.path), key: number_in(text, prior.context.scale.unit)}
    if PointPrior.key in prior.choices and all(stated[end] == "" for end in _ENDS):
        return with_value(raw, prior.path, {"kind": PointPrior.key, "value": stated.get("value", "")})
    if stated["kind"] != BestGuess.key:
        stated = {**known(BestGuess.like(Opinion(prior.context.scale))), **stated, "kind": BestGuess.key}
    return editing.completed(method, with_value(raw, prior.path, stated), method.inputs.tree(raw))


def expert_rows(maker: RowMaker, experts: Node) -> list[FormRow]:
    """A line for each. Any other way of stating an opinion is edited with the other priors' details."""
    shown, controls = maker.page_of(experts)
    titles = ("Name", "Best guess", "Surely above", "Surely below")
    heading = [[Words(key=f"{experts.path}:{title}", text=title, style="quiet")] for title in titles]
    rows = [FormRow(experts.label, [controls], starts_group=True), FormRow("", [*heading, []], wide=True)]
    for expert in shown:
        name = maker.node(f"{expert.path}.name")
        cells: list[list[Control]] = [[replace(maker.field(name), hint=expert.label)] if name else []]
        if expert.chosen == BestGuess.key:
            fields = _guess(maker, expert, f", {expert.label.lower()}")
            unit = "%" * fields[0].percent
            cells += [[replace(each, unit=unit, width="line", hint=fields[0].hint)] for each in fields]
        else:
            cells.append([Words(key=f"{expert.path}:kind", text=in_brief(expert), wraps=True)])
        rows.append(FormRow("", [*cells, [maker.remover(expert)]], wide=True, shares=(1, 3, 1) * (len(cells) == 2)))
    return rows
