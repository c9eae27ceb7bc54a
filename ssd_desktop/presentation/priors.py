"""Priors read back in words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ssd_desktop.inputs.paths import within
from ssd_desktop.inputs.scale import Scale
from ssd_desktop.inputs.tree import Node
from ssd_desktop.inputs.units import capitalised, counted, figure, listed
from ssd_desktop.model.priors.base import stated_prior
from ssd_desktop.model.priors.parametric import ReferencePrior, SameAsDesign
from ssd_desktop.probability.distributions import (
    Distribution,
    Mixture,
    MultivariateNormal,
    NormalGamma,
    Point,
    PriorClass,
)
from ssd_desktop.probability.effective_size import effective_size


@dataclass(frozen=True)
class Reading:
    """`words` completes "The prior is …". The other parts may be empty."""

    words: str
    parameters: str = ""
    worth: str = ""
    """A sentence that gives the effective sample size, and names its definition."""
    fit: str = ""
    """A sentence on where the fitted prior departs from what was stated."""

    @property
    def text(self) -> str:
        return " ".join(filter(None, [capitalised(self.words) + ".", self.fit, self.worth]))


def prior_nodes(root: Node) -> list[Node]:
    """A design's priors, without the parts of its mixtures."""
    found: list[Node] = []
    for node in root.walk():
        if node.is_prior and not (found and within(node.path, found[-1].path)):
            found.append(node)
    return found


def prior_label(node: Node) -> str:
    """An expert's name, or else the prior's role."""
    name = node.value.get("name") if isinstance(node.value, dict) else ""
    return name.strip() if isinstance(name, str) and name.strip() else node.label


def awaits_sd(node: Node) -> bool:
    """A prior that is stated by its patients is as wide as their SD makes it."""
    return node.context.scale.lacks_sd and any(each.path.endswith(".n") and each.given for each in node.walk())


def reading(node: Node) -> Reading | None:
    """None while the prior is invalid, or its width waits for the SD."""
    stated, scale = stated_prior(node), node.context.scale
    if stated is None or awaits_sd(node):
        return None
    if isinstance(stated, SameAsDesign):
        return Reading("the same as the design prior")
    if isinstance(stated, ReferencePrior):
        words = "the reference prior, which leaves the result to the data"
        return Reading(words, scale.family.reference_formula, _worth(scale.family.reference, scale))
    prior, origin = stated.resolve(scale), stated.origin(scale)
    words = _whereabouts(prior, scale) + (f"; {origin}" if origin else "")
    return Reading(words, _parameters(prior, scale), _worth(prior, scale), stated.fit_note(scale))


def middle(prior: Distribution) -> float:
    """A vague part drags a mixture's mean away from all its studies, so a mixture is centred on its median."""
    return prior.quantile(0.5) if isinstance(prior, Mixture) else prior.centre


def apart(scale: Scale, values: Sequence[float]) -> list[str]:
    """With enough digits to tell them from each other, and without rounding noise about zero."""
    values = [0 if abs(value) < 1e-12 * np.ptp(values) and scale.family.bounds[0] < 0 else value for value in values]
    for digits in range(3, 12):
        shown = [scale.show(value, digits) for value in values]
        if len(set(shown)) == len(shown):
            break
    return shown


def where(prior: Distribution, scale: Scale, after: str = "") -> str:
    """Such as "55% (95% range 42% to 68%)". `after` follows the centre: a unit, an arm, or both."""
    match prior:
        case Point(value) | PriorClass(value):
            # A ratio of two typed rates, such as 0.6/0.9, need not end.
            endless = scale.ratio and scale.show(value, 6) != scale.show(value, 10)
            return scale.show(value, 3 if endless else 6) + after
        case NormalGamma(mean):
            lower, upper = map(figure, prior.precision.sd_interval())
            return f"{scale.show(mean)}{after} (with an SD that is 95% sure to be from {lower} to {upper})"
        case MultivariateNormal(mean, covariance):
            sds = [figure(math.sqrt(row[place])) for place, row in enumerate(covariance)]
            return f"{listed([figure(each) for each in mean])} (give or take SDs of {listed(sds)})"
    centre, lower, upper = apart(scale, [middle(prior), *sorted(prior.interval(), key=scale.stated)])
    return f"{centre}{after} (95% range {without_shared_unit(lower, upper)} to {upper})"


def without_shared_unit(lower: str, upper: str) -> str:
    """The lower end of a range, whose upper end will name the unit."""
    return lower.partition(" ")[0] if " " in upper else lower


def class_worth(prior: PriorClass, scale: Scale) -> str:
    least, most = map(scale.family.stated_size, (prior.least, prior.most))
    if math.isinf(most):
        return f"{counted(least, scale.counts)} or more"
    return f"from {figure(least)} to {counted(most, scale.counts)}"


def _whereabouts(prior: Distribution, scale: Scale) -> str:
    if isinstance(prior, Point):
        return f"the single value {where(prior, scale)}"
    if isinstance(prior, PriorClass):
        return (
            f"the class of all priors that are centred on {where(prior, scale)} and worth {class_worth(prior, scale)}"
        )
    mixture = f"a mixture of {len(prior.weights)} parts, " if isinstance(prior, Mixture) else ""
    return f"{mixture}centred on {where(prior, scale)}"


def _parameters(prior: Distribution, scale: Scale) -> str:
    """A single value on the user's own scale has been given already."""
    if not scale.transformed:
        return "" if isinstance(prior, Point | PriorClass) else prior.formula(_four_digits)
    return f"{prior.formula(_four_digits)} for the {'log ratio' if scale.ratio else 'event rate'}"


def _four_digits(value: float) -> str:
    return figure(value, 4)


def _worth(prior: Distribution, scale: Scale) -> str:
    if not prior.size_definition or not prior.effective_size or scale.lacks_sd:
        return ""
    size, definition, counts = effective_size(prior, scale.family)
    return f"Worth {counted(size, counts or scale.worth_counts)} (effective sample size, as {definition})."
