"""From the size to the number of patients, in words."""

from collections.abc import Iterator, Sequence

from ssd_desktop.inputs.units import counted, figure, listed, percent
from ssd_desktop.methods.base import CheckedDesign
from ssd_desktop.methods.inputs import Inputs
from ssd_desktop.model.endpoints import time_unit
from ssd_desktop.model.enrolment import accuracy_named
from ssd_desktop.model.plan import Plan, by_arm


def enrolment_sentence(design: CheckedDesign, n: int) -> str:
    """Nothing if the number to enrol is simply the sample size. Recruitment and clusters add a sentence each."""
    plan = design.inputs.plan
    arms = plan.enrolment(n)
    if arms is None:
        return "This counts events, not patients: the number to enrol depends on the share who will have an event."
    if not plan.enrols_more:
        return ""
    reasons = list(_allowances(design.inputs))
    sentence = f"Given that {listed(reasons)}, the" if reasons else "The"
    sentence += f" number to enrol is {by_arm(arms, 'patients')}"
    if plan.cluster:
        return f"{sentence}, {_cluster_words(plan, n)}"
    return f"{_recruitment_sentence(design)} {sentence}.".lstrip()


def joint_enrolment_sentence(design: CheckedDesign, n: int, arms: Sequence[int]) -> str:
    """The same in a trial that enrols these `arms` for all its goals, which may be more than this one's n takes."""
    plan = design.inputs.plan
    if (own := plan.total_enrolment(n)) in (None, sum(arms)):
        return enrolment_sentence(design, n)
    reasons = listed(list(_allowances(design.inputs)))
    return (
        f"{_recruitment_sentence(design)} For all the goals, the number to enrol is {by_arm(arms, 'patients')}. "
        f"{f'Given that {reasons}, this' if reasons else 'This'} goal's figures rest on {own:,} of them"
        + (f", {_cluster_words(plan, n)}" if plan.cluster else ".")
    ).lstrip()


def _allowances(inputs: Inputs) -> Iterator[str]:
    plan = inputs.plan
    if plan.event_probability is not None:
        yield f"{percent(plan.event_probability, 3 if plan.recruitment else 6)} of patients will have an event"
    if plan.share_counted < 1:
        yield _who_counts(plan.share_counted, accuracy_named(inputs.outcome_name))
    if plan.dropout:
        yield f"{percent(plan.dropout, 6)} will drop out"
    if plan.cluster:
        yield f"clustering multiplies the size by {figure(float(plan.design_effect), 4)} (the design effect)"


def _who_counts(share: float, accuracy: str) -> str:
    if accuracy == "sensitivity":
        return f"only those with the disease count, at a prevalence of {percent(share, 6)}"
    if accuracy == "specificity":
        return f"only those without the disease count, at a prevalence of {percent(1 - share, 6)}"
    return f"only {percent(share, 6)} of those enrolled will count (the prevalence of the group that is studied)"


def _recruitment_sentence(design: CheckedDesign) -> str:
    recruitment, show = design.inputs.recruitment, time_unit(design.stated).show
    if recruitment is None:
        return ""
    return (
        f"Patients will enter at a steady pace over {show(recruitment.duration, 6)}, and the trial will end about "
        f"{show(recruitment.follow_up, 6)} after the last has entered, taking survival times to be exponential."
    )


def _cluster_words(plan: Plan, n: int) -> str:
    assert plan.cluster is not None
    clusters = plan.clusters(n)
    arms = f" ({clusters[0]:,} and {clusters[1]:,})" if len(clusters) > 1 else ""
    return (
        f"in {counted(sum(clusters), 'clusters')} of {figure(plan.cluster.size, 6)}{arms}. The design effect is an "
        f"approximation, which takes the clusters to be of equal size and their intracluster correlation to be "
        f"{figure(plan.cluster.icc, 6)}."
    )
