"""The boundaries, for a monitoring committee."""

import math
from collections.abc import Callable, Sequence
from itertools import groupby

from ssd_desktop.exhibits import Axis, Guide, Line, Plot, Table
from ssd_desktop.inputs.units import capitalised
from ssd_desktop.methods.assurance.boundaries import Boundary, BoundaryRow
from ssd_desktop.methods.assurance.inputs import SuccessInputs
from ssd_desktop.methods.assurance.operating import Operating
from ssd_desktop.methods.assurance.wording import rules
from ssd_desktop.methods.assurance.wording.terms import (
    bare_number,
    digits_for,
    heading,
    outcome_words,
    size_label,
    unit_name,
)

_MOST_ROWS = 4000
"""Over all the analyses."""
_MEANS = 13
_POINTS = 81


def analysis_names(trial: Operating) -> list[str]:
    return [*(f"Look {number}" for number in range(1, len(trial.looks) + 1)), "Final"]


def _result_cells(trial: Operating, boundary: Boundary, row: BoundaryRow) -> list[str]:
    """Under the `_result_header`."""
    rule = trial.inputs.rule
    kinds = [row.futility, row.success] if (rule.futility and trial.looks) or rule.no_go else [row.success]
    return [capitalised(rules.ranges_words(trial, ranges, boundary.n)) for ranges in kinds]


def _result_header(trial: Operating) -> list[str]:
    rule = trial.inputs.rule
    giving_up = [*["futility"] * bool(rule.futility and trial.looks), *["no-go"] * bool(rule.no_go)]
    return [*filter(None, [capitalised(" or ".join(giving_up))]), "Success"]


def _how_to_read(trial: Operating) -> str:
    design = trial.inputs
    unit, outcome = unit_name(design, rules.result_scale(design)), outcome_words(design)
    what = rules.result_name(design) + f", in {unit}" * bool(unit and not design.trial.counted)
    sentences = [f"Each rule is on the {what}{f', for {outcome}' * bool(outcome)}."]
    if trial.looks:
        sentences.append("At a look, the trial stops if either applies, and otherwise goes on.")
        if len(_result_header(trial)) == 1 or not design.rule.success:
            sentences[-1] = "At a look, the trial stops if its rule applies, and otherwise goes on."
        sentences.append("Every result so far must be known.")
    sentences.append(f"Any other result at the end is {'undecided' if design.rule.no_go else 'a failure'}.")
    if design.trial.estimated_sd:
        sentences.append("The SD is taken to come out as planned.")
    return " ".join([*sentences, *rules.in_clusters(design)])


def _control_label(design: SuccessInputs) -> str:
    if not design.trial.counted:
        return heading("control mean", design, design.parameter)
    return "Controls with outcome" if design.parameter.is_share else "Events on control"


def _control_cell(trial: Operating, boundary: Boundary, first: float | None, last: float | None) -> str:
    scale = trial.inputs.parameter
    if not trial.inputs.trial.counted:
        return bare_number(scale, first or 0, digits_for(trial, scale, first or 0))
    return f"{first:,}" + f" to {last:,}" * (first != last) + f" of {boundary.m:,}" * scale.is_share


def rule_table(trial: Operating) -> Table | None:
    """A row for each analysis. Where the rule depends on the control arm, it is for the expected result there."""
    design, found = trial.inputs, rules.shown_boundaries(trial)
    if not (trial.looks or design.rule.no_go):
        return None
    plan, by_control = design.plan, rules.depends_on_control(design)
    columns = {"Analysis": analysis_names(trial)}
    if plan.looks_follow_enrolment:
        enrolled = [*(plan.enrolled_for_look(each.n) for each in found[:-1]), plan.total_enrolment(trial.n)]
        columns["Enrolled"] = [f"{each:,}" for each in enrolled]
    if plan.cluster:
        columns[size_label(design)] = [f"{plan.actual_total(each.n):,}" for each in found]
    columns["As if independent" if plan.cluster else size_label(design)] = [
        f"{plan.total(each.n):,}" + f" ({each.n:,} + {each.m:,})" * bool(each.m) for each in found
    ]
    expected = [each.rows[each.as_expected] for each in found]
    if by_control:
        columns[_control_label(design)] = [
            _control_cell(trial, each, row.control, row.control) for each, row in zip(found, expected, strict=True)
        ]
    cells = [_result_cells(trial, each, row) for each, row in zip(found, expected, strict=True)]
    columns |= zip(_result_header(trial), map(list, zip(*cells, strict=True)), strict=True)
    for label, key in (("Futility bound", "promise"), ("Success bound", "success")):
        bounds = [rules.bound_of(getattr(each.stage, key)) for each in found]
        if len(set(bounds[:-1])) > 1:
            columns[label] = bounds
    caption = [_how_to_read(trial)]
    if any(label.endswith("bound") for label in columns):
        caption += rules.stopping_rules(trial)
    if plan.looks_follow_enrolment and plan.dropout and trial.looks:
        caption.append(f"A look is timed by the {plan.actual_noun}, so the number enrolled for it is approximate.")
    if design.control:
        caption.insert(1, "Sizes are those on treatment + those on control.")
    if by_control:
        caption.insert(0, "These rules hold only for this result on control, which is the nearest to what is expected.")
    title = ("Stopping boundaries" if trial.looks else "Decision rule") + ", with control as expected" * by_control
    return Table(title, list(columns), list(zip(*columns.values(), strict=True)), caption=" ".join(caption))


def _arms_cell(design: SuccessInputs, boundary: Boundary) -> str:
    arms, plan = f"{boundary.n:,} + {boundary.m:,}", design.plan
    return f"{plan.actual_total(boundary.n):,} {plan.analysed}, as if {arms}" if plan.cluster else arms


def control_table(trial: Operating, most_rows: int = _MOST_ROWS) -> Table | None:
    """The rule at each analysis for each result on control; or with too many for `most_rows`, for some of them."""
    design = trial.inputs
    if not rules.depends_on_control(design):
        return None
    most = min(max(most_rows // (len(trial.looks) + 1), 3), most_rows if design.trial.counted else _MEANS)
    rows: list[list[str]] = []
    marked, complete, gaps = set(), True, False
    for name, boundary in zip(analysis_names(trial), rules.shown_boundaries(trial, most), strict=True):
        controls = [row.control or 0 for row in boundary.rows]
        unbroken = design.trial.counted and controls[-1] - controls[0] == len(controls) - 1
        complete &= design.parameter.is_share and len(controls) > boundary.m
        gaps |= not unbroken
        cells = [_result_cells(trial, boundary, row) for row in boundary.rows]
        for _, run in groupby(range(len(cells)), cells.__getitem__ if unbroken else int):
            places = list(run)
            if boundary.as_expected in places:
                marked.add(len(rows))
            control = _control_cell(trial, boundary, controls[places[0]], controls[places[-1]])
            rows.append([name, _arms_cell(design, boundary), control, *cells[places[0]]])
    header = ["Analysis", "Treated + controls", _control_label(design), *_result_header(trial)]
    caption = [_how_to_read(trial), "A marked row is the nearest to what is expected."]
    if design.plan.analysed and trial.looks:
        caption.append(f"Sizes count {design.plan.actual_noun}.")
    if not complete:
        where = "Between these results on control, and beyond them" if gaps else "Beyond these results on control"
        caption.append(f"{where}, the posterior rule itself decides.")
    if not trial.looks:
        header, rows = header[2:], [row[2:] for row in rows]
        caption.insert(0, f"With {design.plan.trial_words(trial.n)}.")
    title = f"{'Stopping boundaries' if trial.looks else 'Decision rule'}, by the result on control"
    return Table(title, header, rows, frozenset(marked), " ".join(caption))


def _result_axis(design: SuccessInputs) -> Axis:
    if design.trial.counted:
        name = rules.result_name(design).removeprefix("number of ") + ", as if independent" * bool(design.plan.cluster)
        return Axis(capitalised(name), whole=True)
    scale = rules.result_scale(design)
    return Axis(heading(f"estimated {scale.name}", design, scale), log=scale.logarithmic)


def _edges(design: SuccessInputs, x: Sequence[float], rows: Sequence[BoundaryRow], giving_up: str) -> list[Line]:
    """A line for each end that the ranges of success, or of futility, have."""
    less = "fewer" if design.trial.counted else "less"
    kinds: dict[str, Callable[[BoundaryRow], rules.Ranges]] = {
        "Success": lambda row: row.success,
        giving_up: lambda row: row.futility,
    }
    lines = []
    for name, ranges in kinds.items():
        for place, side in enumerate(("more", less)):
            ends = [next((end for each in ranges(row) if (end := each[place]) is not None), math.nan) for row in rows]
            if not all(map(math.isnan, ends)):
                lines.append(Line(f"{name}: this or {side}", x, ends, dots=len(x) < _POINTS / 2))
    return lines


def look_plot(trial: Operating) -> Plot | None:
    """The boundaries against the size so far."""
    design = trial.inputs
    if not trial.looks:
        return None
    found = rules.shown_boundaries(trial)
    sizes, rows = [design.plan.actual_total(each.n) for each in found], [each.rows[each.as_expected] for each in found]
    if not (lines := _edges(design, sizes, rows, capitalised(_result_header(trial)[0].replace("Success", "futility")))):
        return None
    caption = "The trial is judged only at its analyses, and the lines merely join them."
    if rules.depends_on_control(design):
        caption += " The control arm is taken to go as expected."
    caption = " ".join([caption, *rules.in_clusters(design)])
    x = Axis(f"{size_label(design)}, so far", whole=True)
    return Plot("Stopping boundaries as the trial grows", x, _result_axis(design), lines, caption=caption)


def control_plot(trial: Operating) -> Plot | None:
    """The final boundary against the result on control."""
    design = trial.inputs
    if not rules.depends_on_control(design):
        return None
    final = rules.shown_boundaries(trial, _POINTS)[-1]
    controls = [row.control or 0 for row in final.rows]
    if not (lines := _edges(design, controls, final.rows, "No-go")):
        return None
    caption = f"At the end, with {design.plan.trial_words(trial.n)}."
    if not all(row.success for row in final.rows):
        caption += " Where success has no line, it is not possible."
    x = Axis(_control_label(design), whole=design.trial.counted)
    guides = [Guide("Expected", "x", controls[final.as_expected])]
    return Plot("Decision boundary", x, _result_axis(design), lines, guides, caption=caption)
