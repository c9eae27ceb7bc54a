"""The parts of a form that fold away, each under a title that says what it holds."""

from dataclasses import replace
from functools import partial

from ssd_desktop.forms import editing
from ssd_desktop.forms.arms import in_brief
from ssd_desktop.forms.controls import Control, Fold, FormRow, Menu, Press, PriorDrawing, Reason, Words
from ssd_desktop.forms.rows import RowMaker
from ssd_desktop.forms.typed import shown_text
from ssd_desktop.inputs.declare import Items, Number, Numbers, in_context
from ssd_desktop.inputs.paths import ABSENT, Raw, with_values
from ssd_desktop.inputs.tree import Node, fields_of
from ssd_desktop.inputs.units import capitalised, counted, uncapitalised
from ssd_desktop.methods.form import FoldRule
from ssd_desktop.model.priors.parametric import PointPrior, ReferencePrior
from ssd_desktop.presentation.prior_plots import prior_plot
from ssd_desktop.presentation.priors import reading
from ssd_desktop.project.model import Design
from ssd_desktop.study.outdated import is_marked, unmarked
from ssd_desktop.study.reasons import reason_labels, reason_topics

_OWN = "Your own plan"
_WHY = "Where this comes from, or why it was chosen. The summary prints it beside the assumption."


def declared_fold(maker: RowMaker, rule: FoldRule) -> Fold | None:
    nodes = [node for path in rule.paths if (node := maker.node(path))]
    presets = _preset_rows(maker, rule)
    rows = [*presets, *(row for node in nodes for row in maker.rest(node))]
    stated = [_stated(node) for node in nodes if _is_stated(node)]
    holds = rule.summary(maker.root) if rule.summary and stated else "; ".join(stated)
    return Fold(rule.title, holds or rule.empty, rows) if rows else None


def _is_stated(node: Node) -> bool:
    usual = node.default if not node.required else next(iter(node.choices), None)
    return node.given and node.value not in (usual, [], None) and (not node.choices or len(node.choices) > 1)


def _stated(node: Node) -> str:
    if isinstance(node.ask, Number | Numbers):
        return f"{node.label.lower()} {shown_text(node).removesuffix('%')}{'%' * node.unit.percent}"
    if isinstance(node.ask, Items):
        return counted(len(node.children), f"{node.children[0].ask.label}s".lower()) if node.children else ""
    return (node.choices.get(node.chosen or "") or node.label).lower()


def _preset_rows(maker: RowMaker, rule: FoldRule) -> list[FormRow]:
    """The menu stands in for the switch of the fold's first input, and shows a named plan until that is edited."""
    presets, raw, path = rule.presets(maker.root), maker.root.value, rule.paths[0]
    if not presets:
        return []

    def applied(raw: Raw, title: str) -> Raw:
        """The user's own plan starts as the first."""
        values = next((each.values for each in presets if title in (each.title, _OWN)), {path: ABSENT})
        return editing.followed(maker.method, maker.method.inputs.tree(raw), with_values(raw, values), path)

    maker.placed.add(path)
    choices = {"": capitalised(rule.empty), **{preset.title: preset.title for preset in presets}, _OWN: _OWN}
    chosen = next((preset.title for preset in presets if preset.values[path] == raw.get(path)), "")
    if not chosen and raw.get(path) is not None:
        chosen = _OWN
    help = in_context(fields_of(maker.root)[path].ask.help, maker.root.context)
    return [
        FormRow(
            "Plan",
            [
                [
                    Menu(
                        key=path,
                        name=rule.title,
                        help=help,
                        paths=(path,),
                        choices=choices,
                        chosen=chosen,
                        write=applied,
                    )
                ]
            ],
        )
    ]


def _prior_rows(maker: RowMaker, prior: Node) -> list[FormRow]:
    """Whatever of it is not in view, then its drawing and how it reads back."""
    rows = maker.rest(prior)
    read = reading(prior) if prior.children and prior.chosen != PointPrior.key else None
    if read:
        rows.append(FormRow("", [[PriorDrawing(key=f"{prior.path}:drawing", plot=partial(prior_plot, prior))]]))
    if read:
        rows.append(FormRow("", [[Words(key=f"{prior.path}:reading", text=read.text, wraps=True)]]))
    return [replace(row, starts_group=place == 0) for place, row in enumerate(rows)]


def expected_fold(maker: RowMaker) -> Fold:
    expected = [node for path in ("design_prior", "control.design_prior") if (node := maker.node(path))]
    experts = maker.node("priors")
    priors = [*expected, *(each for each in (experts.children if experts else ()) if each.path not in maker.placed)]
    kinds = dict.fromkeys(uncapitalised(prior.choices.get(prior.chosen or "", "not stated")) for prior in expected)
    title = "Other ways to state an opinion" if experts else "Other ways to state what you expect"
    return Fold(title, "; ".join(kinds), [row for prior in priors for row in _prior_rows(maker, prior)])


def borrowing_fold(maker: RowMaker) -> Fold | None:
    arms = {"analysis_prior": "treatment", "control.analysis_prior": "control"}
    priors = [node for path in arms if (node := maker.node(path))]
    if not priors:
        return None
    informed = [
        (f"{arms[prior.path]} " if len(priors) > 1 else "") + uncapitalised(in_brief(prior))
        for prior in priors
        if prior.chosen != ReferencePrior.key
    ]
    rows = [row for prior in priors for row in _prior_rows(maker, prior)]
    return Fold("Borrow from earlier studies", "; ".join(informed) or "none", rows or _why_not(maker))


def _why_not(maker: RowMaker) -> list[FormRow]:
    text = "An analysis that estimates the SD cannot borrow."
    controls: list[Control] = [Words(key="borrow:why", text=text, wraps=True)]
    if maker.node("endpoint.estimated"):
        write = partial(editing.chosen, maker.method, path="endpoint.estimated", choice=False)
        controls.append(Press(key="borrow:known", name="Take the SD as known", text="Take it as known", write=write))
    return [FormRow("", [controls], wide=True)]


def reasons_fold(design: Design, root: Node) -> Fold:
    def reason(key: str, name: str, about: str, text: str) -> Reason:
        help = _WHY * bool(about)
        return Reason(key=key, name=name, help=help, about=about, text=unmarked(text), outdated=is_marked(text))

    topics = reason_topics(root)
    reasons = [
        (label, reason(f"{path}:reason", f"Reason for {label.lower()}", path, design.rationale.get(path, "")))
        for path, label in reason_labels(root, design.rationale).items()
    ]
    reasons.append(("Notes", reason("notes", "Notes on this design", "", design.notes)))
    given = sum(bool(design.rationale.get(path, "").strip()) for path in topics)
    holds = f"{given} of {counted(len(topics), 'reasons')} given" + ", and notes" * bool(design.notes.strip())
    if outdated := sum(each.outdated for _, each in reasons):
        holds = f"{outdated} written for other values; {holds}"
    return Fold("Reasons and notes", holds, [FormRow(label, [[each]]) for label, each in reasons])
