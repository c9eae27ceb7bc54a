"""How the trial would end, and how large it would be, against the true effect."""

import numpy as np

from ssd_desktop.exhibits import Axis, Guide, Line, Plot, Table
from ssd_desktop.inputs.units import chance_cell
from ssd_desktop.methods.assurance.engine.endings import Endings
from ssd_desktop.methods.assurance.exhibits.rules import analysis_names
from ssd_desktop.methods.assurance.operating import Operating
from ssd_desktop.methods.assurance.wording.aim import as_expected
from ssd_desktop.methods.assurance.wording.terms import (
    average_words,
    chance_words,
    control_words,
    digits_for,
    effect_name,
    effect_words,
    enrolment_note,
    heading,
    size_label,
)
from ssd_desktop.numerics.arrays import Floats

_POINTS, _POINTS_WITH_LOOKS = 81, 41
_SHARES_OF_THE_EFFECT = np.array([0, 0.25, 0.5, 0.75, 1, 1.25, 1.5])
_BETWEEN_MARGINS = np.linspace(0, 1, 7)


def _setting(trial: Operating) -> str:
    design = trial.inputs
    size = "at most " * bool(trial.looks) + design.plan.trial_words(trial.n)
    if not design.control:
        return f"With {size}."
    return f"With {size}, and a true control {design.parameter.name} of {control_words(trial, trial.null_control)}."


def _possible(trial: Operating, effects: Floats) -> Floats:
    """A median is finite only if its hazard is above 0."""
    lowest, highest = trial.possible_effects
    return effects.clip(lowest if trial.inputs.effects.link.rising else trial.effect / 100, highest)


def _ways_to_end(trial: Operating, endings: Endings) -> dict[str, Floats]:
    """The first is success in all, and a second with "early" is part of it."""
    rule, looks = trial.inputs.rule, bool(trial.looks)
    ways = {"Go" if rule.no_go else "Success": endings.any_success}
    if rule.success and looks:
        ways["Early go" if rule.no_go else "Early success"] = endings.early_success
    if rule.no_go:
        return ways | {"No-go": endings.no_go, "Undecided": endings.undecided}
    if rule.futility and looks:
        return ways | {"Futility": endings.early_futility, "Fails at end": endings.undecided}
    return ways


def _ways_words(trial: Operating) -> str:
    rule, looks = trial.inputs.rule, bool(trial.looks)
    early = " Go is success." * bool(rule.no_go) + " Success includes early success." * bool(rule.success and looks)
    return early + " No-go includes stops for futility." * bool(rule.no_go and rule.futility and looks)


def _tabled_effects(trial: Operating) -> Floats:
    rule, margin = trial.inputs.rule, trial.inputs.rule.main.margin
    gap = trial.effect - margin
    if len(rule.null_margins) > 1:
        spread = margin + (rule.null_margins[1] - margin) * _BETWEEN_MARGINS
    else:
        useful = gap * (1 if rule.main.above else -1) > trial.standard_error / 10
        spread = (
            margin
            + (gap if useful else 3 * trial.standard_error * (1 if rule.main.above else -1)) * _SHARES_OF_THE_EFFECT
        )
    named = np.unique([*(claim.margin for claim in rule.claims), trial.effect])
    apart = np.abs(spread[:, None] - named).min(axis=1) > np.abs(spread[1] - spread[0]) / 4
    effects = np.sort(np.append(named, spread[apart]))[:: 1 if rule.main.above else -1]
    return effects[np.isclose(_possible(trial, effects), effects, rtol=0, atol=1e-12)]


def ending_table(trial: Operating) -> Table:
    """At a few true effects, from the margin to beyond the expected one."""
    design, effects = trial.inputs, _tabled_effects(trial)
    endings = trial.at_effects(effects)
    notes = {trial.effect: "expected"} if trial.null_control == trial.control else {}
    notes |= dict.fromkeys(design.rule.null_margins, "margin")
    columns = {
        f"True {design.effects.name.partition(' in ')[0]}": [
            effect_words(design, effect, digits_for(trial, design.effects, effect)).replace("percentage ", "")
            + (f" ({notes[effect]})" if effect in notes else "")
            for effect in effects.tolist()
        ]
    }
    ways = _ways_to_end(trial, endings)
    for way, chances in ways.items():
        columns[way] = list(map(chance_cell if len(ways) > 1 else chance_words, chances))
    if trial.looks:
        columns["Mean size"] = [average_words(design, size) for size in endings.expected_size]
    marked = frozenset(row for row, effect in enumerate(effects.tolist()) if effect in notes)
    caption = f"{_setting(trial)} The chance of success is the power, and on the margin the type I error."
    caption += _ways_words(trial)
    if trial.looks:
        caption += f" The mean (expected) size counts {size_label(design).lower()}.{enrolment_note(trial)}"
    return Table("Operating characteristics", list(columns), list(zip(*columns.values(), strict=True)), marked, caption)


def _against_effect(trial: Operating) -> tuple[list[float], Endings]:
    scale, ends = trial.inputs.effects, [*(claim.margin for claim in trial.inputs.rule.claims), trial.effect]
    span = _possible(trial, np.array([min(ends), max(ends)]) + 2.5 * trial.standard_error * np.array([-1, 1]))
    effects = np.linspace(span[0], span[1], _POINTS_WITH_LOOKS if trial.looks else _POINTS)
    effects = effects[:: 1 if scale.link.rising else -1]
    return scale.all_stated(effects).tolist(), trial.at_effects(effects)


def _plot(trial: Operating, title: str, y: Axis, lines: list[Line], caption: str) -> Plot:
    design, scale = trial.inputs, trial.inputs.effects
    x = Axis(heading(f"true {effect_name(design)}", design, scale), scale.unit.percent, scale.logarithmic)
    guides = [Guide("Margin", "x", scale.stated(margin)) for margin in design.rule.null_margins]
    guides.append(Guide("Expected", "x", scale.stated(trial.effect)))
    return Plot(title, x, y, lines, guides, caption=f"{_setting(trial)} {caption}".strip())


def ending_plot(trial: Operating) -> Plot:
    """The power curve, with a line for any other way of ending."""
    effects, endings = _against_effect(trial)
    lines = [Line(way, effects, chances.tolist()) for way, chances in _ways_to_end(trial, endings).items()]
    caption = f"On the margin, the chance of success is the type I error.{_ways_words(trial)}"
    if len(lines) > 1:
        return _plot(trial, "How the trial ends, by the true effect", Axis("Chance", percent=True), lines, caption)
    power = Line("Power", effects, lines[0].y)
    return _plot(trial, "Power against the true effect", Axis("Power", percent=True), [power], caption)


def size_plot(trial: Operating) -> Plot | None:
    if not trial.looks:
        return None
    effects, endings = _against_effect(trial)
    y = Axis(f"Expected {size_label(trial.inputs).lower()}")
    line = Line(y.label, effects, [trial.inputs.plan.actual_mean(size) for size in endings.expected_size.tolist()])
    caption = f"It is the average size at which trials end.{enrolment_note(trial)}"
    return _plot(trial, "Expected size, by the true effect", y, [line], caption)


def stopping_table(trial: Operating) -> Table | None:
    """The chance of ending at each analysis, under the design priors and on the margin."""
    design, rule = trial.inputs, trial.inputs.rule
    if not trial.looks:
        return None
    truths, rows = (trial.expected, trial.on_margin), []
    for place, (name, stage) in enumerate(
        zip(analysis_names(trial), rule.stages(trial.n, trial.threshold), strict=True)
    ):
        ways = {"Success": [each.success[0, place] for each in truths]} if stage.success else {}
        if stage.promise:
            ways["Futility" if stage.n < trial.n else "No-go"] = [each.futility[0, place] for each in truths]
        if stage.n == trial.n:
            ways["Undecided" if rule.no_go else "Failure"] = [each.undecided[0] for each in truths]
        size = f"{design.plan.actual_total(int(stage.n)):,}"
        rows += [(name, size, way, *map(chance_cell, chances)) for way, chances in ways.items()]
    header = ("Analysis", size_label(design), "Ending", "As expected", "On the margin")
    caption = f"The chance of each ending, {as_expected(design)}, and on the margin. Each column totals 100%."
    return Table("When the trial ends", header, rows, caption=caption + enrolment_note(trial))
