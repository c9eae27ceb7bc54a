"""What is said about a trial of one size: its figures at a glance, its paragraphs for a protocol, and its cautions."""

from collections.abc import Iterator, Sequence

import numpy as np

from ssd_desktop.inputs.units import capitalised, counted, figure, listed, percent
from ssd_desktop.methods.assurance.boundaries import Boundary
from ssd_desktop.methods.assurance.evaluable import most_evaluable
from ssd_desktop.methods.assurance.inputs import SuccessInputs
from ssd_desktop.methods.assurance.operating import Operating, trial_keys
from ssd_desktop.methods.assurance.steps.futility import FIND_FEWEST, futility_steps
from ssd_desktop.methods.assurance.steps.priors import borrowing_arms
from ssd_desktop.methods.assurance.wording import rules
from ssd_desktop.methods.assurance.wording.aim import aim_name, aim_sentence, as_expected
from ssd_desktop.methods.assurance.wording.comparison import compared
from ssd_desktop.methods.assurance.wording.errors import error_cautions, error_statement, two_sided_level, unheld
from ssd_desktop.methods.assurance.wording.held_error import cancelled_prior
from ssd_desktop.methods.assurance.wording.margins import benefit_cautions, idle_conditions, margin_cautions, obstacles
from ssd_desktop.methods.assurance.wording.terms import (
    average_words,
    bound_words,
    chance_words,
    claim_words,
    digits_for,
    effect_name,
    effect_words,
    enrolment_note,
    having,
    size_label,
    truth_words,
)
from ssd_desktop.methods.results import Findings, Tile
from ssd_desktop.model.cautions import Caution, Grade
from ssd_desktop.probability.bounded import Bounded

_MOST_LOOKS_NAMED = 8


def findings(design: SuccessInputs, n: int | None, n_first: int | None) -> Findings:
    headline, cautions = f"{aim_sentence(design)}.", list(margin_cautions(design))
    if n is None or design.chosen_size:
        cautions[:0] = obstacles(design, chosen=n is not None)
    if n is None:
        comparison = compared(design, None, n_first)
        return Findings([comparison.statement] if comparison else [], [*unheld(design, n), *cautions], [], headline)
    trial = Operating(design, n)
    if not trial.holds:
        tile = Tile("Type I error", chance_words(trial.type_i_error, trial.level), "cannot be held")
        return Findings([], [*unheld(design, n), *cautions], [tile], headline, trial=trial_keys(trial))
    *looks, final = rules.shown_boundaries(trial)
    comparison = compared(design, trial, n_first)
    return Findings(
        statements=[" ".join(_rule(trial, final)), " ".join(_looks(trial, looks)), error_statement(trial)],
        details=list(filter(None, [" ".join(_behaviour(trial)), comparison.statement if comparison else ""])),
        cautions=[
            *error_cautions(trial),
            *cancelled_prior(trial),
            *cautions,
            *benefit_cautions(trial),
            *idle_conditions(trial),
            *_stop_cautions(trial, looks, final),
            *_unsuited_stops(trial),
        ],
        tiles=[*_tiles(trial), *([comparison.tile] if comparison and not design.chosen_size else [])],
        headline=_headline(trial, final),
        type_i_error=None if design.control else trial.type_i_error,
        trial=trial_keys(trial),
    )


def _headline(trial: Operating, final: Boundary) -> str:
    """One rate has a rule short enough to go with the aim."""
    design, success = trial.inputs, final.rows[0].success
    if design.control or not design.parameter.is_share or success in ((), rules.ANY_RESULT):
        return f"{aim_sentence(design)}."
    counts = f"{rules.ranges_words(trial, success, trial.n)} of {counted(trial.n, design.plan.noun)}"
    return f"{aim_sentence(design)}, which takes {counts} with {having(design)}{' at the end' * bool(trial.looks)}."


def _tiles(trial: Operating) -> Iterator[Tile]:
    """The detectable effect of a chosen size takes the place of the comparison, so there are at most three."""
    design, note = trial.inputs, "one-sided"
    if level := two_sided_level(trial):
        note += f", as for {level} two-sided"
    error = chance_words(trial.type_i_error, trial.level)
    if design.control and borrowing_arms(design):
        where = "if control differs" if trial.relevant_profile is trial.profile else "at plausible controls"
        note = f"up to {chance_words(trial.relevant_profile.worst)} {where}"
    elif design.rule.futility and trial.looks:
        ignoring = chance_words(trial.type_i_error_ignoring_futility, trial.level)
        note = note if ignoring == error else f"{ignoring} ignoring futility"
    yield Tile("Type I error", error, note)
    power = design.criterion.required_chance
    if design.chosen_size and power and trial.detectable is not None:
        effect, _, unit = _detectable(trial, trial.detectable).replace("percentage ", "").partition(" ")
        note = _arms_at(trial, trial.detectable).replace("against", "v") or f"with {percent(power, 6)} power"
        unit = unit or design.effects.name * (not design.control)
        yield Tile("Can detect", effect, f"{unit}{', ' * bool(unit)}{note}")
    if trial.looks:
        null = (
            "with no effect" if aim_name(design) == "superiority" and not design.rule.main.margin else "on the margin"
        )
        counts = design.plan.analysed or design.plan.counts
        note = f"{counts}; {average_words(design, trial.on_margin.expected_size[0])} {null}"
        yield Tile("Expected size", average_words(design, trial.expected.expected_size[0]), note)


def _detectable(trial: Operating, effect: float) -> str:
    return effect_words(trial.inputs, effect, digits_for(trial, trial.inputs.effects, effect))


def _arms_at(trial: Operating, effect: float) -> str:
    """The two arms' rates, at this effect."""
    design, control = trial.inputs, trial.null_control
    if not (design.control and design.parameter.is_share):
        return ""
    return truth_words(design, [float(design.trial.treated_value(control, effect)), control], 3)


def _rule(trial: Operating, final: Boundary) -> Iterator[str]:
    design = trial.inputs
    if design.rule.held_error:
        level, threshold = percent(design.rule.held_error, 6), bound_words(trial.threshold)
        yield f"The posterior threshold that holds the type I error at {level} is {threshold}."
    if no_go := design.rule.no_go:
        yield (
            f"A trial without success is a clear no if the posterior probability that {claim_words(design, no_go)} is "
            f"under {bound_words(no_go.threshold or 0)}, and is otherwise undecided."
        )
    yield rules.final_rule(trial, final)
    yield from rules.in_clusters(design)
    if most_evaluable(design, trial.n) > trial.n:
        again = ", with the threshold found again for that number" * bool(design.rule.held_error)
        yield f"If more or fewer patients have a result, the same posterior rule is applied to them all{again}."


def _looks(trial: Operating, looks: Sequence[Boundary]) -> Iterator[str]:
    if not looks:
        yield "There is no interim analysis."
        return
    plan = trial.inputs.plan
    sizes = [plan.actual_total(look.n) for look in looks]
    when = listed([f"{size:,}" for size in sizes])
    if len(sizes) > _MOST_LOOKS_NAMED and len(gaps := set(np.diff(sizes).tolist())) == 1:
        when = f"{sizes[0]:,}, {sizes[0] + gaps.pop():,} and so on to {sizes[-1]:,}"
    number = "is one interim look" if len(looks) == 1 else f"are {len(looks):,} interim looks"
    yield f"There {number}, after {when} {size_label(trial.inputs).lower()}."
    if plan.cluster:
        yield (
            f"Those are the trial's own patients, in clusters of {figure(plan.cluster.size, 6)}, and every "
            f"{figure(float(plan.design_effect), 4)} of them count as one independent patient."
        )
    if plan.looks_follow_enrolment and plan.dropout and len(looks) <= _MOST_LOOKS_NAMED:
        enrolled = listed([f"{plan.enrolled_for_look(look.n):,}" for look in looks])
        yield f"That takes about {enrolled} of the {plan.total_enrolment(trial.n):,} patients to be enrolled."
    yield "Every result so far is taken to be known at a look."
    yield from rules.stopping_rules(trial)
    yield from rules.stopping_results(trial, looks)


def _behaviour(trial: Operating) -> Iterator[str]:
    design, expected = trial.inputs, trial.expected
    if isinstance(design.arms[0].design, Bounded):
        yield "The chance of success supposes that the true value on treatment is within the design prior's bounds."
    if trial.looks:
        counts = design.plan.actual_noun
        for opening, endings in ((capitalised(as_expected(design)), expected), ("On the margin", trial.on_margin)):
            stops = [(design.rule.success, "success", endings.early_success[0])]
            stops.append((design.rule.futility, "futility", endings.early_futility[0]))
            chances = [f"{chance_words(chance)} for {reason}" for rule, reason, chance in stops if rule]
            size = f"{average_words(design, endings.expected_size[0])} {counts}"
            yield f"{opening}, the chance of stopping early is {listed(chances)}, and the expected size is {size}."
        yield from filter(None, [enrolment_note(trial).strip()])
    if design.rule.no_go:
        go, no, undecided = (
            chance_words(each[0]) for each in (expected.any_success, expected.no_go, expected.undecided)
        )
        early = ", counting stops for futility" * bool(design.rule.futility and trial.looks)
        opening = capitalised(as_expected(design))
        yield f"{opening}, the chances are {go} for go, {no} for no-go{early}, and {undecided} for undecided."
    power = design.criterion.required_chance
    if design.chosen_size and power and trial.detectable is not None:
        arms = _arms_at(trial, trial.detectable)
        effect = _detectable(trial, trial.detectable) + f" ({arms})" * bool(arms)
        yield f"A trial of this size has {percent(power, 6)} power at a true {effect_name(design)} of {effect}."


def _stop_cautions(trial: Operating, looks: Sequence[Boundary], final: Boundary) -> Iterator[Caution]:
    """Rules that leave nothing to the results."""
    design = trial.inputs
    if design.interim and not looks:
        yield Caution(
            "No interim look is made, since the trial ends before the first.",
            path="interim.looks",
            mend="Look sooner under “Stop early”, or have no looks.",
        )
    if design.control:
        return
    if forced := next(
        (look for look in looks if rules.ANY_RESULT in (look.rows[0].success, look.rows[0].futility)), None
    ):
        yield Caution(
            f"Every trial stops after {design.plan.actual_words(forced.n)}, whatever its results.",
            Grade.GRAVE,
            "interim",
            "Under “Stop early”, look later or stop less readily.",
        )
    elif looks and not any(look.rows[0].success or look.rows[0].futility for look in looks):
        yield Caution(
            "No result could stop the trial at any of its looks.",
            path="interim",
            mend="Under “Stop early”, look later or stop more readily.",
        )
    if not final.rows[0].success and not any(look.rows[0].success for look in looks):
        yield Caution("No result of a trial of this size would be a success.", Grade.GRAVE)


def _unsuited_stops(trial: Operating) -> Iterator[Caution]:
    """A rule that was found for other rates keeps its looks where they were, however large the trial is made."""
    design, goal = trial.inputs, trial.inputs.criterion.required_chance
    fixed = design.chosen_size and trial.looks and design.rule.futility and not design.rule.schedule.fractions
    if not (fixed and goal and any(futility_steps(design))):
        return
    if (lost := trial.expected.early_futility[0]) > 1 - goal:
        yield Caution(
            f"The looks are at fixed sizes, and {as_expected(design)} they stop {chance_words(lost)} of trials for "
            f"futility. That leaves too few for a chance of success of {percent(goal, 6)}.",
            mend="Rules that were found for other values must be found again.",
            path="interim.looks",
            step=FIND_FEWEST,
        )
