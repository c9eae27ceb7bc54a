"""The type I error where things do not go as planned: at another control value, or with another number of results."""

from ssd_desktop.exhibits import Axis, Guide, Line, Plot, Span, Table
from ssd_desktop.inputs.units import capitalised, counted, percent
from ssd_desktop.methods.assurance.evaluable import (
    EVERY_COUNT,
    evaluable_sizes,
    evaluated,
    keeps_predictions,
    most_evaluable,
)
from ssd_desktop.methods.assurance.operating import Operating
from ssd_desktop.methods.assurance.wording import rules
from ssd_desktop.methods.assurance.wording.aim import takes_truth_as_known
from ssd_desktop.methods.assurance.wording.errors import across_controls
from ssd_desktop.methods.assurance.wording.terms import NEVER, bound_words, chance_words, heading
from ssd_desktop.probability.distributions import Point

_SOME_SIZES = 6


def error_plot(trial: Operating) -> Plot | None:
    """Across the control's true value, if it depends on that."""
    design, scale = trial.inputs, trial.inputs.parameter
    if not rules.depends_on_control(design):
        return None
    profile, plausible = trial.profile, trial.plausible_profile.controls
    certain = isinstance(design.arms[1].design, Point)
    return Plot(
        "Type I error across the control's true value",
        Axis(heading(f"true control {scale.name}", design, scale), percent=scale.is_share),
        Axis("Type I error", percent=True),
        [Line("Type I error", profile.controls.tolist(), profile.errors.round(8).tolist())],
        [Guide(f"Level {percent(trial.level, 6)}", "y", trial.level), Guide("Expected", "x", trial.control)],
        [] if certain else [Span("Plausible on control (95%)", plausible[0], plausible[-1])],
        f"The error with {design.plan.trial_words(trial.n)}, and the true effect on the margin. "
        f"{across_controls(trial)}",
    )


def evaluable_table(trial: Operating, most_rows: int = EVERY_COUNT) -> Table | None:
    """The final rule, the error and the chance of success, for each number of results that dropout may leave."""
    design, plan = trial.inputs, trial.inputs.plan
    if most_evaluable(design, trial.n) == trial.n:
        return None
    one_count = design.trial.counted and not design.control
    sizes = evaluable_sizes(design, trial.n, most_rows if one_count else min(most_rows, _SOME_SIZES))
    held, by_control, rows = design.rule.held_error is not None, rules.depends_on_control(design), []
    for n, threshold, error, chance in evaluated(trial, sizes):
        size = f"{plan.total(n):,}" + f" ({n:,} + {plan.control_size(n):,})" * plan.control_arm
        if threshold is None:
            rows.append([size, NEVER, NEVER, "Cannot be held", NEVER])
            continue
        other = Operating(design, n, threshold)
        (row,) = rules.shown_boundaries(other)[-1].rows
        rule = capitalised(rules.ranges_words(other, row.success, n, with_unit=True))
        rule += f", against {row.control:,}" if by_control and design.trial.counted else ""
        shown = [bound_words(other.shortest_decimal(threshold))] * held
        rows.append([size, *shown, rule, chance_words(error, trial.level), chance_words(chance)])
    chance_name = "Power" if takes_truth_as_known(design) else "Assurance"
    header = ["With a result", *["Threshold"] * held, "Success", "Type I error", chance_name]
    caption = [
        f"Of the {counted(plan.total_enrolment(trial.n) or 0, 'patients')} enrolled, more or fewer than planned may "
        f"have a result. Success is by the {rules.result_name(design)}"
        + (", with control about as expected." if by_control else "."),
        "The marked row is the plan.",
    ]
    if sizes[-1] - sizes[0] >= len(sizes):
        caption.append("These are some of the possible numbers.")
    if trial.looks:
        kept = not design.rule.predicts or keeps_predictions(design)
        caption.append(f"The looks stay as planned{'' if kept else ', but predict success at the number in each row'}.")
    return Table("If dropout is not as expected", header, rows, frozenset({sizes.index(trial.n)}), " ".join(caption))
