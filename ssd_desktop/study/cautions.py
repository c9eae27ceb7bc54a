"""Cautions that any design can earn: about its curve, and about inputs that may not be what was meant."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ssd_desktop.inputs.paths import join
from ssd_desktop.inputs.tree import Node
from ssd_desktop.inputs.units import counted, figure, listed, percent
from ssd_desktop.methods.base import CheckedDesign
from ssd_desktop.methods.inputs import Inputs
from ssd_desktop.model.cautions import Caution, Grade
from ssd_desktop.model.endpoints import OddsRatio
from ssd_desktop.model.plan import Plan
from ssd_desktop.model.priors.base import stated_prior
from ssd_desktop.project.model import SavedResult
from ssd_desktop.search.search import Found
from ssd_desktop.version import VERSION

_UNLIKELY_DROPOUT = 0.01
_UNLIKELY_CONTROLS = 5
_SAW_TOOTH = 0.5
"""Whole counts alone can meet a goal at over half the lasting size. To meet it sooner takes a prior."""
_FEW = 10
_BEFORE_CORRECTION = "1.0.0"
"""The one release that took every event of an odds ratio to be rare."""


def _size(plan: Plan, n: int) -> str:
    return counted(plan.total(n), plan.noun)


def _with_enrolment(plan: Plan, n: int) -> str:
    if plan.cluster:
        return plan.in_clusters(n)
    return _size(plan, n) + (f" ({plan.total_enrolment(n):,} to enrol)" if plan.enrols_more else "")


def since_saving(inputs: Inputs, saved: SavedResult | None, found: Found) -> Iterator[Caution]:
    if saved and (saved.status, saved.n) != (found.status, found.n):
        before, now = (_size(inputs.plan, each.n) if each.n else "no sample size" for each in (saved, found))
        yield Caution(
            f"When this design was saved, version {saved.version} gave {before}. This version, {VERSION}, gives {now} "
            f"for the same inputs.{_correction(inputs, saved)}",
            Grade.GRAVE,
            mend="Check any document that quotes the earlier answer.",
        )


def _correction(inputs: Inputs, saved: SavedResult) -> str:
    """Why the answer has changed, where that is known."""
    if not (isinstance(inputs.outcome, OddsRatio) and inputs.event_probability and saved.version == _BEFORE_CORRECTION):
        return ""
    return (
        " The earlier version treated the event as rare, which makes the trial of an odds ratio too small. This one "
        f"allows for {percent(inputs.event_probability, 6)} of patients having it."
    )


def about_the_curve(plan: Plan, found: Found, chosen: int | None, meets_goal: bool) -> Iterator[Caution]:
    if chosen and not meets_goal:
        needed = f"That needs {_with_enrolment(plan, found.n)}." if found.n else "Nor is there a size that is sure to."
        yield Caution(f"A trial of {_with_enrolment(plan, chosen)} does not meet the goal. {needed}")
    if found.n_first is None:
        return
    first = _size(plan, found.n_first)
    if found.n is None:
        yield Caution(
            f"The goal is met with {first}, but lost again in larger trials. That comes from the prior or from "
            "chance, not from evidence, so it is no ground for a sample size.",
            Grade.GRAVE if meets_goal else Grade.WARNING,
        )
    elif found.n_first < found.n:
        early = found.n_first < _SAW_TOOTH * found.n - _FEW
        yield Caution(
            f"The goal is first met with {first}, but missed again with {plan.total(found.n - 1):,}. Only from "
            f"{plan.total(found.n):,} is it met at every size.",
            Grade.WARNING if early and (meets_goal or not chosen) else Grade.REMARK,
        )
    elif found.n == 1:
        text = "The goal is met from the very first observation."
        yield Caution(text, Grade.GRAVE, mend="Check that it and the priors are what you mean.")


def about_the_inputs(design: CheckedDesign) -> Iterator[Caution]:
    plan, scale = design.inputs.plan, design.inputs.parameter
    if 0 < plan.dropout < _UNLIKELY_DROPOUT:
        stated, meant = percent(plan.dropout, 6), percent(100 * plan.dropout, 6)
        yield Caution(f"The dropout is {stated}.", path="dropout", mend=f"Check that you did not mean {meant}.")
    size, most = design.inputs.chosen_size, design.inputs.can_enrol
    if size and most and (enrolled := plan.total_enrolment(size) or most) < most:
        whole = (
            "whole clusters" if plan.cluster else "whole patients in each arm" if plan.per_treated else "whole numbers"
        )
        text = f"Of the {most:,.0f} patients who can be recruited, {enrolled:,.0f} are used, to give {whole}."
        yield Caution(text, Grade.REMARK)
    if (controls := plan.per_treated or 0) > _UNLIKELY_CONTROLS:
        yield Caution(
            f"There are {figure(controls)} control patients for each treated one.",
            path=join("control" if plan.control_arm else design.inputs.endpoint_key, "per_treated"),
            mend="Check that you meant this as the allocation, and not as the size of the control arm.",
        )
    for label, node in design.tree.titled():
        prior = stated_prior(node) if node.is_prior else None
        for caution in prior.cautions(scale) if prior else ():
            yield replace(caution, text=f"{label}: {caution.text}", path=join(node.path, caution.path))
    for stated_arm, arm in zip(design.inputs.stated_arms, design.inputs.arms, strict=True):
        for studies in stated_arm.analysis.from_studies():
            lower, upper = scale.stated_interval(studies.resolve(scale))
            if not lower <= (expected := scale.stated(arm.design.centre)) <= upper:
                show, where = scale.unit.show, " on control" if stated_arm.prefix else ""
                yield Caution(
                    f"The design expects {show(expected)}{where}, but the earlier studies in the analysis point to "
                    f"between {show(lower)} and {show(upper)}.",
                    path=stated_arm.prefix + "design_prior",
                    mend="Check that the difference is meant.",
                )


def about_assumptions(root: Node, assumed: Sequence[str]) -> Iterator[Caution]:
    labels = {node.path: label for label, node in root.titled()}
    if unchecked := [path for path in assumed if path in labels]:
        names = listed([f"“{labels[path]}”" for path in unchecked])
        yield Caution(
            f"The investigator has not confirmed what was assumed for {names} when this design was made from "
            "another, such as a worked example.",
            path=unchecked[0],
            mend="Change it in the form, or press “It is right” beside it.",
        )
