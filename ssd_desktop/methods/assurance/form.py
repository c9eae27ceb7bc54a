"""How the form of a probability-of-success design is arranged, and how it behaves."""

from ssd_desktop.inputs.declare import Context
from ssd_desktop.inputs.paths import ABSENT, Raw, number_at, value_at, with_values
from ssd_desktop.inputs.tree import Node
from ssd_desktop.inputs.units import capitalised, counted, listed, tidy
from ssd_desktop.methods.assurance.inputs import SuccessInputs
from ssd_desktop.methods.assurance.steps.futility import FOUND_NAMES
from ssd_desktop.methods.form import Alternatives, FoldRule, FormRules, Preset, usual_start, with_same_sd
from ssd_desktop.model.priors.base import stated_prior
from ssd_desktop.model.uncertain_sd import estimates_sd

_ERROR = Alternatives(
    "error",
    "How success is judged",
    "Hold the type I error, and the certainty that success needs is found for you. Or set that certainty yourself (a "
    "posterior threshold), and the answer gives the error that follows.",
    {"hold_type_i_error": "Held at this level", "threshold": "Posterior threshold"},
    converted=lambda number, key: 1 - number,
)
_FUTILITY = {"kind": "predictive", "bound": 0.1}
_FEW = 5
"""Patients, or events, between looks."""
_FIRST_LOOK = 10
_LAST_LOOK = 100


def start(context: Context) -> Raw:
    """A measurement's SD will be estimated, as it is in most trials."""
    outcome = context.get("endpoint")
    estimated = {"endpoint": {**outcome, "estimated": True}} if outcome.get("kind") == "normal" else {}
    aim = {"aim": {"kind": "superiority"}} if context.scale.ratio else {}
    return usual_start(hold_type_i_error=0.025, **estimated, **aim)


def adapted(before: Raw, after: Raw, path: str) -> Raw:
    """A known value to beat and a control arm are different things, so neither is taken for the other."""
    if path == "control":
        two_arms = after.get("control") is not None
        margins = {
            node.path: "" for node in SuccessInputs.tree(after).walk() if node.path.endswith(".margin") and node.given
        }
        main = {"aim": {"kind": "superiority"}, "margin": ABSENT} if two_arms else {"margin": ""}
        return with_values(after, margins | main)
    if path == "criterion" and before.get("hold_type_i_error") and "hold_type_i_error" not in after:
        return {**after, "threshold": tidy(1 - number_at(before, "hold_type_i_error", 0.025), 12)}
    return with_same_sd(SuccessInputs.tree(before), after, path)


def no_effect(raw: Raw) -> float | None:
    """With a control arm, what is expected of it; with one arm, the value to beat."""
    root = SuccessInputs.tree(raw)
    if (control := root.find("control.design_prior")) is None:
        return margin if isinstance(margin := raw.get("margin"), int | float) else None
    prior, scale = stated_prior(control), root.context.scale
    return scale.stated(prior.resolve(scale).centre) if prior else None


def _plans(root: Node) -> list[Preset]:
    """Looks need a known SD, which a plan therefore brings with it."""
    if root.find("criterion.probability") is None or estimates_sd({}, root.context.scale):
        return []
    sizes = list(range(_FIRST_LOOK, _LAST_LOOK + 1, _FEW))
    every = counted(_FEW, root.context.scale.counts) + " on treatment" * root.context.two_arms
    plans = {
        "One look halfway, to stop if it is not working": {
            "looks": {"kind": "fractions", "values": [0.5]},
            "futility": _FUTILITY,
        },
        f"A look every {every}, to stop if it is not working": {
            "looks": {"kind": "sizes", "values": sizes},
            "futility": {**_FUTILITY, "bound": 0.05},
        },
        "Looks at thirds, to stop early for success": {
            "looks": {"kind": "fractions", "values": [0.333, 0.666]},
            "success": {"kind": "obrien_fleming"},
        },
    }
    known_sd = {"endpoint.estimated": ABSENT} if root.find("endpoint.estimated") else {}
    return [Preset(title, {"interim": plan, **known_sd}) for title, plan in plans.items()]


def _looks(root: Node) -> str:
    looks = value_at(root.value, "interim.looks.values")
    reasons = [f"for {key}" for key in ("futility", "success") if value_at(root.value, f"interim.{key}")]
    count = counted(len(looks) if isinstance(looks, list) else 0, "looks")
    return f"{count}, {listed(reasons) or 'with no rule'}" + "; SD taken as known" * bool(
        root.find("endpoint.estimated")
    )


def _margin(root: Node) -> str:
    return "Margin, with its sign" if root.find("aim") else f"{capitalised(root.context.scale.name)} to beat"


def _chance(root: Node) -> str:
    kinds = {value_at(root.value, f"{arm}design_prior.kind", "point") for arm in ("", "control.")}
    uncertain_sd = value_at(root.value, "endpoint.kind") in ("sd_range", "gamma")
    return "Power" if kinds == {"point"} and not uncertain_sd else "Chance of success (assurance)"


RULES = FormRules(
    start,
    adapted,
    no_effect,
    opening=("direction", "aim", "margin"),
    goal_order=("criterion",),
    one_line=("aim",),
    alternatives=(_ERROR,),
    folds=(
        FoldRule("Stop early", ("interim",), "no looks", _plans, _looks),
        FoldRule("More conditions, go or no-go", ("also", "no_go")),
    ),
    rare=("endpoint.certainty",),
    labels={"margin": _margin, "criterion.probability": _chance},
    found_names=FOUND_NAMES,
)
