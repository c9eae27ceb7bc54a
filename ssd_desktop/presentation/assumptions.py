"""The assumptions that decide a design's size, each with the reason that was given for it."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ssd_desktop.inputs.declare import Number, Numbers
from ssd_desktop.inputs.paths import within
from ssd_desktop.inputs.units import ALLOCATION, capitalised, counted, figure, percent
from ssd_desktop.methods.base import CheckedDesign
from ssd_desktop.methods.summary import Assumption
from ssd_desktop.model.endpoints import time_unit
from ssd_desktop.model.plan import Plan
from ssd_desktop.model.priors.best_guess import BestGuess
from ssd_desktop.model.priors.parametric import ReferencePrior
from ssd_desktop.presentation import expectations
from ssd_desktop.presentation.priors import prior_label
from ssd_desktop.presentation.sentences import goal_words
from ssd_desktop.presentation.tables import stated_value
from ssd_desktop.study.answer import Solution
from ssd_desktop.study.reasons import given_reasons, reason_topics

_LARGEST_SHARE = 100
"""In an allocation such as 3:2."""


class Reasoned(NamedTuple):
    assumption: Assumption
    reason: str
    wants_reason: bool
    confirmed: bool


def assumptions(design: Solution) -> list[Assumption]:
    own = design.method.summary.assumptions(design.inputs, design.size)
    goal = next(
        (path for path in ("plus_minus", "within_factor", "threshold") if path in reason_topics(design.tree)), ""
    )
    return [
        *_expected(design),
        *_outcome(design),
        *_analysis(design),
        *own,
        Assumption("Goal", capitalised(goal_words(design)), goal),
        *_plan(design),
    ]


def reasoned(design: Solution, rationale: Mapping[str, str], assumed: Sequence[str] = ()) -> list[Reasoned]:
    """Every reason that belongs to one of the design's inputs is here once, but for those of many experts."""
    rows, topics = assumptions(design), {*reason_topics(design.tree), "dropout"}
    labels = {node.path: label for label, node in design.tree.titled()}
    left = given_reasons(design.tree, rationale)
    if len(panel := expectations.experts(design)) > expectations.MOST_EXPERTS_NAMED:
        left = {path: text for path, text in left.items() if path not in {node.path for node, _ in panel}}
    found = []
    for row in rows:
        paths = row.path.split()
        own = [left.pop(path) for path in list(left) if any(within(path, each) for each in paths)]
        unconfirmed = any(within(path, each) or within(each, path) for path in assumed for each in paths)
        found.append(Reasoned(row, "\n".join(dict.fromkeys(own)), row.path in topics, not unconfirmed))
    return found + [Reasoned(Assumption(labels[path], "", path), text, False, True) for path, text in left.items()]


def _expected(design: CheckedDesign) -> Iterator[Assumption]:
    scale = design.inputs.parameter
    for path, stated, on in expectations.expected_arms(design):
        words = expectations.where_on(design, stated.resolve(scale))
        if isinstance(stated, BestGuess) and stated.origin(scale):
            words += f", from a best guess of {scale.unit.show(stated.value, 6)}"
        yield Assumption(f"Expected {scale.name}{on}", words, path)


def _outcome(design: CheckedDesign) -> Iterator[Assumption]:
    """Its own figures, such as an SD or the control's median, which share one reason."""
    outcome = design.tree.find(design.inputs.endpoint_key)
    nodes = [
        node
        for node in (outcome.children if outcome else ())
        if isinstance(node.ask, Number | Numbers) and node.unit is not ALLOCATION and node.value is not None
    ]
    if outcome and len(nodes) == 1:
        yield Assumption(nodes[0].label, stated_value(nodes[0]), outcome.path)
    elif outcome and nodes:
        yield Assumption("The outcome", "\n".join(f"{n.label}: {stated_value(n)}" for n in nodes), outcome.path)


def _analysis(design: CheckedDesign) -> Iterator[Assumption]:
    panel, arms = expectations.experts(design), design.inputs.stated_arms
    if len(panel) > expectations.MOST_EXPERTS_NAMED:
        yield Assumption("Opinions to reconcile", f"Those of {len(panel)} experts, which are listed below")
    elif panel:
        for node, prior in panel:
            yield Assumption(prior_label(node), capitalised(expectations.opinion(design, prior)), node.path)
    elif all(isinstance(arm.analysis, ReferencePrior) for arm in arms):
        paths = " ".join(f"{arm.prefix}analysis_prior" for arm in arms)
        yield Assumption("Analysis starts from", capitalised(expectations.opinion(design, arms[0].analysis)), paths)
    else:
        for arm, (_, _, on) in zip(arms, expectations.expected_arms(design), strict=True):
            words = capitalised(expectations.opinion(design, arm.analysis))
            yield Assumption(f"Analysis{on}" if on else "Analysis starts from", words, f"{arm.prefix}analysis_prior")


def allocation(plan: Plan) -> str:
    """Treatment to control."""
    controls = plan.per_treated or 1
    simple = Fraction(controls).limit_denominator(_LARGEST_SHARE)
    return f"{simple.denominator}:{simple.numerator}" if float(simple) == controls else f"1:{figure(controls, 6)}"


def _plan(design: CheckedDesign) -> Iterator[Assumption]:
    inputs, plan = design.inputs, design.inputs.plan
    if plan.per_treated not in (None, 1):
        yield Assumption("Allocation", f"{allocation(plan)}, treatment to control")
    if plan.recruitment:
        entry, after = (time_unit(design.stated).show(time, 6) for _, time in plan.recruitment)
        yield Assumption("Recruitment", f"Over {entry}, and then {after} of follow-up", "recruitment")
    elif plan.counts == "events":
        share = percent(plan.event_probability, 6) if plan.event_probability else "Not stated"
        yield Assumption("Patients with an event", share, "event_probability")
    if inputs.share_counted is not None:
        yield Assumption("Patients who count", f"{percent(plan.share_counted, 6)} of those enrolled", "share_counted")
    if plan.cluster:
        size, icc = counted(plan.cluster.size, "patients"), figure(plan.cluster.icc, 6)
        yield Assumption("Clusters", f"{size} in each, with an intracluster correlation of {icc}", "cluster")
    yield Assumption("Dropout", percent(plan.dropout, 6) if plan.dropout else "None allowed for", "dropout")
    if design.stated.get("can_enrol") and inputs.can_enrol:
        yield Assumption("Can be enrolled", counted(inputs.can_enrol, "patients"), "can_enrol")
    elif design.stated.get("chosen_n") and inputs.chosen_n:
        yield Assumption("Chosen size", counted(plan.total(int(inputs.chosen_n)), plan.noun), "chosen_n")
