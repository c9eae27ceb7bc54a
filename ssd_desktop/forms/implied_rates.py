"""An arm's rate that follows from a ratio. Protocols give such rates, so each can be typed, and sets what is stored.

Without them, the rate gets typed in place of the ratio or of the share over both arms, and the trial is too small.
Each `write` reads the other numbers afresh, so that a typed rate can be written again when one of them changes.
"""

import math

import numpy as np

from ssd_desktop.forms.controls import Field, FormRow, Words
from ssd_desktop.forms.rows import RowMaker
from ssd_desktop.forms.typed import number_in, number_text
from ssd_desktop.inputs.paths import Raw, join, number_at, value_at, with_value
from ssd_desktop.inputs.units import INNER_SHARE, tidy
from ssd_desktop.model.endpoints import RATIO, OddsRatio, controls_in, rates_with_odds_ratio, treated_rate
from ssd_desktop.model.priors.best_guess import BestGuess
from ssd_desktop.model.priors.parametric import PointPrior

_EXPECTED, _SHARE = "design_prior.value", "event_probability"
_SHOWN_DIGITS, _STORED_DIGITS = 4, 6


def _expects_one_value(maker: RowMaker) -> bool:
    return value_at(maker.root.value, "design_prior.kind") in (PointPrior.key, BestGuess.key)


def _row(field: Field, missing: str) -> list[FormRow]:
    later = Words(key=f"{field.key}:later", text=f"Enter {missing} first.", style="quiet")
    return [FormRow(field.name, [[later if missing else field]])]


def treated_rate_rows(maker: RowMaker) -> list[FormRow]:
    """For a ratio of rates: the treatment's rate is the control's times the ratio."""
    control = maker.root.find(join(maker.method.inputs.endpoint_key, "control_rate"))
    if control is None or not _expects_one_value(maker):
        return []
    rate = number_at(maker.root.value, control.path, 0, 0)
    treated = tidy(rate * number_at(maker.root.value, _EXPECTED, 0, 0), _SHOWN_DIGITS)

    def write(raw: Raw, text: str) -> Raw:
        typed, rate = number_in(text, control.unit), number_at(raw, control.path, 0, 0)
        if not rate:
            return raw
        return with_value(raw, _EXPECTED, typed if isinstance(typed, str) else tidy(typed / rate, _STORED_DIGITS))

    field = Field(
        key="treated_rate",
        name="Rate on treatment",
        help="The rate that you expect on treatment. It sets the ratio below. Whichever you typed last is kept.",
        text=number_text(treated or None, control.unit),
        write=write,
        unit=control.unit.name,
        sets=_EXPECTED,
    )
    return _row(field, "" if rate else "the rate on control")


def control_rate_rows(maker: RowMaker) -> list[FormRow]:
    """For an odds ratio R: a control rate c gives Rc/(1 − c + Rc) on treatment, and so the share over both arms."""
    if maker.root.context.scale.ratio != OddsRatio.effect_name or not _expects_one_value(maker):
        return []
    stated, endpoint = maker.root.value, maker.method.inputs.endpoint_key
    ratio = number_at(stated, _EXPECTED, 0, RATIO.least, RATIO.most)
    share = number_at(stated, _SHARE, 0, INNER_SHARE.least, INNER_SHARE.most)
    controls = controls_in(stated[endpoint])
    rates = rates_with_odds_ratio(share, controls, np.array([math.log(ratio)])) if ratio and share else None

    def write(raw: Raw, text: str) -> Raw:
        typed, ratio = number_in(text, INNER_SHARE), number_at(raw, _EXPECTED, 0, RATIO.least, RATIO.most)
        if not ratio or value_at(raw, f"{endpoint}.kind") != OddsRatio.key:
            return raw
        if isinstance(typed, str) or INNER_SHARE.fault(typed):
            return with_value(raw, _SHARE, typed)
        treated, controls = treated_rate(typed, ratio), controls_in(raw[endpoint])
        return with_value(raw, _SHARE, tidy((treated + controls * typed) / (1 + controls), _STORED_DIGITS))

    field = Field(
        key="control_rate",
        name="Rate on control",
        help="The share of control patients with the event. It sets the share over both arms below. Whichever you "
        "typed last is kept.",
        text=number_text(tidy(float(rates[1][0]), _SHOWN_DIGITS), INNER_SHARE) if rates else "",
        write=write,
        unit="%" + (f", so {INNER_SHARE.show(float(rates[0][0]))} on treatment" if rates else ""),
        percent=True,
        sets=_SHARE,
    )
    return _row(field, "" if ratio else "the odds ratio")
