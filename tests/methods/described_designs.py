"""Designs, and ways to read their answers, for the tests of what is said about a probability-of-success design."""

from ssd_desktop.methods.assurance import METHOD
from ssd_desktop.methods.assurance.operating import Operating
from ssd_desktop.model.cautions import Grade
from ssd_desktop.project.examples import examples
from tests.methods.assurance_designs import ROBUST_RATE, control, design, point

PHASE_II = design(point(0.4), margin=0.2, threshold=0.95)
BORROWING = design(point(0.5), **control(point(0.2), ROBUST_RATE, 0.5))


def outcome(kind, **fields):
    return {"endpoint": {"kind": kind, **fields}}


HAZARD = design(point(1), margin=1.3, direction="below", **outcome("hazard_ratio"))


def guess(value, lower, upper):
    return {"kind": "best_guess", "value": value, "lower": lower, "upper": upper}


def held(inputs, level=0.025):
    return {key: value for key, value in inputs.items() if key != "threshold"} | {"hold_type_i_error": level}


def aiming(inputs, kind, **margin):
    return {key: value for key, value in inputs.items() if key != "margin"} | {"aim": {"kind": kind, **margin}}


def example(name):
    (project,) = [project for path, project in examples().items() if path.stem == name]
    return [each.inputs for each in project.designs]


def findings(inputs, n):
    return METHOD.findings(METHOD.inputs.parse(inputs), n, None)


def said(inputs, n):
    found = findings(inputs, n)
    return " ".join([*found.statements, *found.details])


def tiles(inputs, n):
    return {tile.label: (tile.value, tile.note) for tile in findings(inputs, n).tiles}


def warnings(inputs, n):
    return [each for each in findings(inputs, n).cautions if each.grade > Grade.REMARK]


def trial_of(inputs, n):
    return Operating(METHOD.inputs.parse(inputs), n)


def step(inputs, words, n=None):
    """The one that is offered with these words in its label, or None."""
    return next((each for each in METHOD.steps(METHOD.inputs.parse(inputs), n) if words in each.label), None)


def number(text):
    """The figure with which a cell starts; a percentage as a fraction."""
    first = text.split()[0].replace(",", "").replace("−", "-")
    return float(first.removesuffix("%")) / (100 if first.endswith("%") else 1)
