"""What holding the type I error does to an analysis prior about the effect."""

from collections.abc import Iterator

from ssd_desktop.inputs.units import percent
from ssd_desktop.methods.assurance.curve import curve
from ssd_desktop.methods.assurance.operating import Operating
from ssd_desktop.methods.assurance.steps.priors import BY_THRESHOLD, borrowing_arms
from ssd_desktop.methods.assurance.wording.terms import bound_words
from ssd_desktop.model.cautions import Caution
from ssd_desktop.search.search import search

_WORTH_NOTING = 0.05
"""The prior's worth, as a share of the trial's size. It is a judgement."""


def cancelled_prior(trial: Operating) -> Iterator[Caution]:
    """With one estimate, the posterior rises with it under any prior, so the level alone fixes what succeeds.

    With two arms the prior still changes how they are weighed. Borrowing for the control alone is not undone.
    """
    design, level = trial.inputs, trial.inputs.rule.held_error
    if level is None or 0 not in borrowing_arms(design):
        return
    if sum(weight * part.effective_size for weight, part in design.arms[0].analysis.parts) < _WORTH_NOTING * trial.n:
        return
    moved = f"the threshold is moved to {bound_words(trial.threshold)}"
    if design.control or trial.looks or len(design.rule.claims) > 1:
        whose = "the treatment arm's" if design.control else "the"
        text = f"offsets {whose} analysis prior: {moved}, which undoes its lean for or against the treatment."
    else:
        text = f"cancels the analysis prior: {moved}, so the same results succeed as with no prior."
    mend = f"For the prior to count, choose “Posterior threshold”{_size_by_threshold(trial, level)}. Or borrow nothing."
    yield Caution(f"Holding the type I error {text}", path="hold_type_i_error", mend=mend, step=BY_THRESHOLD)


def _size_by_threshold(trial: Operating, level: float) -> str:
    """Only where a second search is quick."""
    design = trial.inputs
    if design.interim or design.control or design.chosen_size:
        return ""
    by_threshold = design.changed(hold_type_i_error=None, threshold=1 - level, parameter=design.parameter)
    n = search(curve(by_threshold), int(design.max_n)).n
    return f": at {percent(1 - level, 6)}, that takes {design.plan.trial_words(n)}" if n else ""
