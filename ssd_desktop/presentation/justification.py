"""The justification of a size, in short paragraphs that a protocol can take as they are."""

from collections.abc import Iterator, Mapping

from ssd_desktop.inputs.units import capitalised
from ssd_desktop.methods.base import CheckedDesign
from ssd_desktop.model.cautions import Grade
from ssd_desktop.presentation.all_goals import JointGoal
from ssd_desktop.presentation.assumptions import allocation, reasoned
from ssd_desktop.presentation.enrolment import enrolment_sentence, joint_enrolment_sentence
from ssd_desktop.presentation.expectations import MOST_EXPERTS_NAMED, analysis_sentences, expected_sentences, experts
from ssd_desktop.presentation.model_assumptions import model_assumptions
from ssd_desktop.presentation.priors import prior_label
from ssd_desktop.presentation.sentences import affordable_words, result_sentence
from ssd_desktop.presentation.variability import variability_sentences
from ssd_desktop.study.answer import Solution
from ssd_desktop.version import NAME, VERSION

_NO_LOOKS = "There is no interim analysis."


def justification(solution: Solution, goal: JointGoal | None = None) -> list[str]:
    """The trial and its aim, what is assumed, the size, the method's own statements, and the software."""
    method, statements = solution.method, solution.findings.statements
    aim = [] if method.summary.aim(solution.inputs) else [f"The aim is that {solution.wording.aim}."]
    no_looks = solution.size and not solution.inputs.looks(solution.size)
    software = f"The calculation was made with {NAME} {VERSION}, by the Bayesian method of {method.source.authors}."
    paragraphs = [
        [_trial(solution, goal), *aim, *solution.wording.conditions],
        [*expected_sentences(solution), *variability_sentences(solution), *analysis_sentences(solution)],
        [result_sentence(solution, named=True), *_size_and_losses(solution, goal)],
        *([statement] for statement in statements if statement != _NO_LOOKS),
        [_NO_LOOKS if no_looks else "", software],
    ]
    return [" ".join(filter(None, sentences)) for sentences in paragraphs]


def protocol_text(solution: Solution, rationale: Mapping[str, str], goal: JointGoal | None = None) -> str:
    """The justification where it stands alone: with a summary's reasons, model, further details and warnings."""
    trial, assumed, *middle, software = justification(solution, goal)
    reasons = [(row.assumption.label, row.reason) for row in reasoned(solution, rationale)]
    if len(panel := experts(solution)) > MOST_EXPERTS_NAMED:
        reasons += [(prior_label(node), rationale.get(node.path, "").strip()) for node, _ in panel]
    given = "\n".join(f"{label}: {reason}" for label, reason in reasons if reason)
    warnings = [f"Warning: {caution.text}" for caution in solution.cautions if caution.grade > Grade.REMARK]
    why = [f"The reasons for the assumptions are these.\n{given}"] * bool(given)
    granted = " ".join(["The calculation takes these things for granted.", *model_assumptions(solution)])
    return "\n\n".join([trial, assumed, *why, *middle, *solution.findings.details, granted, *warnings, software])


def outcome_kind(design: CheckedDesign) -> str:
    """Such as "a yes-or-no outcome"."""
    scale = design.inputs.parameter
    if scale.ratio and not scale.transformed:
        return "an outcome whose result is the logarithm of a hazard or odds ratio (the log ratio)"
    return design.inputs.outcome.outcome


def _trial(design: CheckedDesign, goal: JointGoal | None) -> str:
    """A bare mean may stand for a difference between two arms, if its SD was doubled for that."""
    plan, scale, name = design.inputs.plan, design.inputs.parameter, " ".join(design.inputs.outcome_name.split())
    outcome = f"“{name}”, {outcome_kind(design)}" if name else outcome_kind(design)
    sized = "has a goal for" if goal and not goal.binds else "is sized on"
    if plan.per_treated:
        return f"The trial has two arms, allocated {allocation(plan)}, and {sized} {outcome}."
    group = "as if in" if scale.name in ("mean", "means") else "in"
    return f"The trial {sized} {outcome}{f', {group} one group of patients' * (not scale.ratio)}."


def is_chosen(design: CheckedDesign) -> bool:
    """Whether its size was stated, and not found for it, or given to it by the trial's other goals."""
    return any(design.stated.get(key) for key in ("chosen_n", "can_enrol"))


def _size_and_losses(solution: Solution, goal: JointGoal | None) -> Iterator[str]:
    n, needed = solution.size, solution.answer.n
    if n is None:
        return
    by = "By the approximation, " * bool(solution.lower_chance)
    if not solution.chosen:
        checked = " that was checked" * solution.curve.plan.horizon
        yield capitalised(f"{by}this is the smallest size from which the goal is met at every larger size{checked}.")
    else:
        stated = is_chosen(solution)
        why = "was chosen beforehand" if stated else "is set by another of the trial's goals"
        if goal and goal.binds:
            why = "is what the trial's enrolment gives"
        verdict = "meets" if solution.meets(solution.value) else "misses"
        needs = f", which needs {affordable_words(solution, needed)}" if needed and needed != n else ""
        if verdict == "meets" and needed and needed > n:
            needs = f", though some larger sizes, up to {solution.inputs.plan.size_words(needed - 1)}, do not"
        yield f"This size {why}."
        yield capitalised(f"{by}it {verdict} {'the' if stated else 'this'} goal{needs}.")
    if solution.inputs.looks(n):
        yield f"A trial that stops early will have fewer {solution.inputs.plan.counts}."
    yield joint_enrolment_sentence(solution, n, goal.trial.arms) if goal else enrolment_sentence(solution, n)
    if not solution.inputs.dropout:
        yield "No allowance is made for dropout."
