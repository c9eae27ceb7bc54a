"""From what is typed in a field to the inputs, and back. What is not a number is kept as text, and marks the field."""

import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeGuard

from ssd_desktop.errors import UserError
from ssd_desktop.inputs.declare import Numbers
from ssd_desktop.inputs.paths import ABSENT, Raw, number_at, value_at, with_value, with_values
from ssd_desktop.inputs.tree import Node
from ssd_desktop.inputs.typed_numbers import edit_text, parse_number, plain_spelling
from ssd_desktop.inputs.units import ALLOCATION, PLAIN, Unit, tidy
from ssd_desktop.model.plan import LARGEST_N, Plan

_FRACTION_OR_PERCENT = re.compile(r"[-+]?0?[.,][0-9]*[1-9][0-9]*")
_CHANGE = re.compile(r"(?P<sign>[-+]?) *(?P<size>[0-9.,]+ *%) *(?P<word>fewer|less|lower|more|higher)?", re.IGNORECASE)
_ONE_IN = re.compile(r"([0-9]+) *(?:in|per|of|/) *([0-9][0-9, ]*)")
PLUS_MINUS = re.compile(r"±|\+/?[-−]")
_LARGEST_SHARE = 100
"""In an allocation such as 3 : 2."""


def in_doubt(text: str, percent: bool) -> bool:
    """In a percentage, "0.4" could mean 0.4% or 40%. It is not taken as either until it has its sign."""
    return percent and bool(_FRACTION_OR_PERCENT.fullmatch(plain_spelling(text)))


def _is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300


def number_text(value: Any, unit: Unit) -> str:
    """Exactly the stored value, or the text that is not yet one."""
    if isinstance(value, list | tuple):
        between = "\n" if value and isinstance(value[0], list | tuple) else "; "
        return between.join(number_text(each, unit) for each in value)
    if not _is_number(value):
        return "" if value is None else str(value)
    text = edit_text(value, percent=unit.percent)
    return text + "%" * in_doubt(text, unit.percent)


def is_ratio(unit: Unit) -> bool:
    return unit.name == "ratio"


def _ratio_in(change: re.Match[str]) -> float | str:
    """From "25% fewer" or "−25%". A bare "25%" could mean that, or a ratio of 0.25, and so stays text."""
    if bool(change["sign"]) == bool(change["word"]):
        return change[0]
    falls = change["sign"] == "-" or (change["word"] or "").lower() in ("fewer", "less", "lower")
    return tidy(1 + parse_number(change["size"]) * (-1 if falls else 1), 12)


def number_in(text: str, unit: Unit) -> float | str:
    try:
        if is_ratio(unit) and (change := _CHANGE.fullmatch(plain_spelling(text))):
            return _ratio_in(change)
        if unit.percent and (share := _ONE_IN.fullmatch(plain_spelling(text))):
            part, whole = (parse_number(each, whole=True) for each in share.groups())
            return tidy(part / whole, 12) if whole else text
        return text if in_doubt(text, unit.percent) else parse_number(text, percent=unit.percent, whole=unit.whole)
    except UserError:
        return text if text.strip() else ""


def shown_text(node: Node) -> str:
    """What a `Number` or `Numbers` field holds. A size is shown as the headline counts it, over both arms."""
    plan = _plan_of_arms(node.context.raw) if node.unit.is_size else Plan()
    return number_text(_each_size(node.value, plan.total), node.unit)


def typed(raw: Raw, node: Node, text: str) -> Raw:
    value = _numbers_in(text, node.ask, node.unit) if isinstance(node.ask, Numbers) else number_in(text, node.unit)
    if node.unit.is_size:
        value = _each_size(value, _plan_of_arms(raw).size_within)
    if node.blank and not text.strip():
        value = None if node.required else ABSENT
    return with_value(raw, node.path, value)


def number_asked(text: str, unit: Unit) -> float:
    """For a dialog, which has no field to leave a question at. Raises `UserError` unless the number is allowed."""
    if in_doubt(text, unit.percent):
        meant = edit_text(parse_number(text), percent=True)
        raise UserError(f"This is a percentage. Type {meant}, or {text.strip()}% with its sign if you mean that.")
    number = number_in(text, unit)
    if isinstance(number, str):
        parse_number(text, percent=unit.percent, whole=unit.whole)
        raise UserError(f"This is a ratio. Type it as a number, or as {text.strip()} lower or higher.")
    if fault := unit.fault(number):
        raise UserError(fault)
    return number


def _numbers_in(text: str, ask: Numbers, unit: Unit) -> Any:
    def row(line: str, between: str) -> list[float | str]:
        """In a list of sizes, "50,100" and "1 500" could each be one number or two."""
        parts = filter(None, map(str.strip, re.split(between, line)))
        return [part if unit.whole and re.search(r"[,.\s]", part) else number_in(part, unit) for part in parts]

    if ask.square:
        return [row(line, r"[;\s]|,\s") for line in text.splitlines() if line.strip()]
    numbers = row(text, r";|,\s")
    return numbers if len(numbers) > 1 or not ask.single else numbers[0] if numbers else ""


def _plan_of_arms(raw: Raw) -> Plan:
    if raw.get("control") is None:
        return Plan()
    return Plan(
        per_treated=number_at(raw, "control.per_treated", 1, ALLOCATION.least, ALLOCATION.most), control_arm=True
    )


def _each_size(value: Any, counted_anew: Callable[[int], int]) -> Any:
    if isinstance(value, list | tuple):
        return [_each_size(each, counted_anew) for each in value]
    return counted_anew(int(value)) if _is_number(value) and 1 <= value <= 101 * LARGEST_N and value % 1 == 0 else value


def with_same_totals(root: Node, after: Raw) -> Raw:
    """When the arms or their allocation change, each size that was typed as a total stays that total."""
    old, new = _plan_of_arms(root.value), _plan_of_arms(after)
    sizes = [node for node in root.walk() if node.unit.is_size and node.given and old != new]
    totals = {node.path: _each_size(node.value, lambda n: new.size_within(old.total(n))) for node in sizes}
    return with_values(after, {path: value for path, value in totals.items() if value_at(after, path) is not None})


def allocation_text(per_treated: object) -> str:
    """Treated to control, in whole numbers where small ones will do."""
    if not _is_number(per_treated):
        return str(per_treated) if ":" in str(per_treated) else f"1:{per_treated}"
    simple = Fraction(per_treated).limit_denominator(_LARGEST_SHARE)
    return f"{simple.denominator}:{simple.numerator}" if float(simple) == per_treated else f"1:{edit_text(per_treated)}"


def allocation_in(text: str) -> float | str:
    treated, _, control = (number_in(part, PLAIN) for part in text.partition(":"))
    return control / treated if _is_number(treated) and _is_number(control) and treated > 0 else text
