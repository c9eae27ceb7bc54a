"""The assumptions for which a protocol should give a reason."""

from collections.abc import Iterator, Mapping

from ssd_desktop.inputs.declare import Number, Numbers
from ssd_desktop.inputs.paths import value_at, within
from ssd_desktop.inputs.tree import Node
from ssd_desktop.inputs.units import ALLOCATION
from ssd_desktop.model.endpoints import Endpoint
from ssd_desktop.model.priors.parametric import ReferencePrior

_TOPICS = {
    "aim": "The margin",
    "margin": "The margin",
    "range": "The range of equivalence",
    "plus_minus": "The precision",
    "within_factor": "The precision",
    "also": "The further conditions",
    "interim": "The interim looks",
    "recruitment": "Recruitment and follow-up",
    "event_probability": "The share with an event",
    "share_counted": "The share who count",
    "cluster": "The clusters",
    "dropout": "The dropout",
    "can_enrol": "The size",
    "chosen_n": "The size",
}


def reason_topics(root: Node) -> dict[str, str]:
    """A few words for each, by the path under which a design's `rationale` holds its reason."""
    topics = {}
    for node in root.children:
        outcome = node.model is not None and issubclass(node.model, Endpoint)
        numbers = [
            each for each in node.walk() if isinstance(each.ask, Number | Numbers) and each.unit is not ALLOCATION
        ]
        if outcome and (stated := [each.label for each in numbers if each.given]):
            topics[node.path] = stated[0]
        topics |= {prior.path: _prior_topic(prior) for prior in _priors(node) if prior.chosen != ReferencePrior.key}
        if node.path == "threshold" and root.find("direction") is None:
            topics[node.path] = "The goal"
        elif node.path in _TOPICS and any(each.value for each in numbers):
            topics[node.path] = _TOPICS[node.path]
    return topics


def given_reasons(root: Node, rationale: Mapping[str, str]) -> dict[str, str]:
    """Without those of inputs that have gone. A design keeps them, in case they come back."""
    present = {node.path for _, node in root.titled() if node.value not in (None, (), [])}
    return {path: text.strip() for path, text in rationale.items() if text.strip() and path in present}


def reason_labels(root: Node, rationale: Mapping[str, str]) -> dict[str, str]:
    """The topics, and then any other input that has a reason."""
    topics, given = reason_topics(root), given_reasons(root, rationale)
    return topics | {node.path: label for label, node in root.titled() if node.path in given.keys() - topics}


def _priors(node: Node) -> Iterator[Node]:
    """Without the parts of a mixture."""
    if node.is_prior:
        yield node
    else:
        for child in node.children:
            yield from _priors(child)


def _prior_topic(prior: Node) -> str:
    if prior.number:
        return str(value_at(prior.value, "name") or prior.label)
    arm = " on control" if within(prior.path, "control") else " on treatment" * prior.context.two_arms
    return ("What is expected" if prior.path.endswith("design_prior") else "What is borrowed") + arm
