"""The earlier studies and the experts behind a design's priors, as tables."""

from collections.abc import Mapping, Sequence

from ssd_desktop.exhibits import Table
from ssd_desktop.inputs.declare import Number
from ssd_desktop.inputs.paths import within
from ssd_desktop.inputs.tree import Node
from ssd_desktop.inputs.units import capitalised, figure, listed
from ssd_desktop.methods.base import CheckedDesign
from ssd_desktop.model.priors.historical import Historical, Studies
from ssd_desktop.model.priors.meta_analysis import MetaAnalysis
from ssd_desktop.presentation import expectations
from ssd_desktop.presentation.priors import prior_label, prior_nodes

_Figures = Mapping[str, float]
"""A study's, by their keys."""


def study_tables(design: CheckedDesign) -> list[Table]:
    """One for the priors that rest on a single study each, and one for each list of studies, however often used."""
    single: list[tuple[str, _Figures]] = []
    lists: list[tuple[list[str], list[tuple[str, _Figures]], Node]] = []
    for prior in prior_nodes(design.tree):
        for node in prior.walk():
            if node.model is Historical and not prior.number:
                single.append((_use(design, prior), _figures(node)))
            elif node.model in (Studies, MetaAnalysis):
                studies = [(_name(study), _figures(study)) for study in node.children[-1].children]
                if same := [uses for uses, known, other in lists if (known, other.value) == (studies, node.value)]:
                    same[0].append(_use(design, prior))
                else:
                    lists.append(([_use(design, prior)], studies, node))
    tables = []
    if single:
        named = [(capitalised(use), figures) for use, figures in single]
        weights = "At a weight of 1, an earlier patient counts as much as a new one."
        tables.append(
            _table(design, f"The earlier stud{'ies' if len(single) > 1 else 'y'}", "Used for", named, weights)
        )
    for uses, studies, node in lists:
        caption = _pooling(design, node, studies)
        tables.append(_table(design, f"The earlier studies behind {listed(uses)}", "Study", studies, caption))
    return tables


def experts_table(design: CheckedDesign, rationale: Mapping[str, str]) -> Table | None:
    """Where there are too many for page one."""
    panel = expectations.experts(design)
    if len(panel) <= expectations.MOST_EXPERTS_NAMED:
        return None
    scale, rows = design.inputs.parameter, []
    for node, stated in panel:
        prior = stated.resolve(scale)
        where = expectations.where_on(design, prior) if prior.effective_size else "No prior opinion"
        rows.append([prior_label(node), where, expectations.worth(design, prior) or "–"])
    header = ["Expert", capitalised(scale.name), "Worth"]
    if any(reasons := [rationale.get(node.path, "").strip() for node, _ in panel]):
        header, rows = (
            [*header, "Reason"],
            [[*row, why or "Not stated"] for row, why in zip(rows, reasons, strict=True)],
        )
    return Table("The experts' opinions before the trial", header, rows)


def _use(design: CheckedDesign, prior: Node) -> str:
    if prior.number:
        return f"the opinion of “{prior_label(prior)}”"
    on = " on control" if within(prior.path, "control") else " on treatment" * design.inputs.plan.control_arm
    return ("what is expected" if prior.path.endswith("design_prior") else "the analysis") + on


def _name(study: Node) -> str:
    return str(study.value.get("study", "")).strip() or f"Study {study.number}"


def _figures(study: Node) -> _Figures:
    numbers = [node for node in study.children if isinstance(node.ask, Number) and node.value is not None]
    return {node.path.rpartition(".")[2]: node.value for node in numbers}


def _table(design: CheckedDesign, title: str, first: str, studies: Sequence[tuple[str, _Figures]], note: str) -> Table:
    scale = design.inputs.parameter
    result = capitalised(scale.axis_name)
    headings = {
        "n": f"Worth in {scale.counts}" if scale.ratio else "Patients",
        "events": "With the outcome" if scale.is_share else "Events",
        "exposure": "Total follow-up" + f" ({design.inputs.outcome_unit.strip()})" * bool(design.inputs.outcome_unit),
        "rate": "Rate",
        **dict.fromkeys(("mean", "value"), result),
        "lower": "Lower 95% limit",
        "upper": "Upper 95% limit",
        "sd": "SD",
        "estimate": f"Log {scale.ratio}" + " (control over treatment)" * scale.inverts_ratio if scale.ratio else result,
        "se": "Standard error",
        "weight": "Weight",
    }

    def cell(figures: _Figures, key: str) -> str:
        if key == "rate" and scale.is_share:
            return f"{figures['events'] / figures['n']:.1%}"
        if key not in figures:
            return "–"
        in_percent = scale.unit.percent and key in ("mean", "value", "lower", "upper")
        return scale.unit.show(figures[key], 6) if in_percent else figure(figures[key], 6)

    columns = {key: [cell(figures, key) for _, figures in studies] for key in headings}
    keys = [key for key, cells in columns.items() if set(cells) != {"–"}]
    if first == "Study" and set(columns["weight"]) == {"1"}:
        keys.remove("weight")
    if "n" in keys and scale.family.observations(1) != 1:
        note += " Worth is in events of a rare outcome, each of which tells more than one of this trial's."
    rows = list(zip([name for name, _ in studies], *(columns[key] for key in keys), strict=True))
    return Table(title, [first, *(headings[key] for key in keys)], rows, caption=note)


def _pooling(design: CheckedDesign, node: Node, studies: Sequence[tuple[str, _Figures]]) -> str:
    total = ""
    if design.inputs.parameter.is_share and len(studies) > 1:
        events, patients = (figure(sum(figures[key] for _, figures in studies)) for key in ("events", "n"))
        total = f"In all, {events} of {patients} patients had the outcome. "
    if node.model is MetaAnalysis:
        return f"{total}The studies are combined by a meta-analysis, which lets their true values differ."
    own = " times any of their own" * any(figures.get("weight", 1) != 1 for _, figures in studies)
    return f"{total}The studies are pooled at a weight of {figure(node.value['weight'], 6)}{own}, where 1 is in full."
