"""The SDs of a design's earlier studies. Its inputs may be half typed."""

import math

from ssd_desktop.inputs.paths import number_at, parent
from ssd_desktop.inputs.tree import Node
from ssd_desktop.inputs.units import MOST_OBSERVATIONS, SPREAD
from ssd_desktop.model.priors.historical import Historical


def study_nodes(root: Node) -> list[Node]:
    return [node for node in root.walk() if node.model is Historical or parent(node.path).endswith("studies")]


def pooled_sd(root: Node) -> float:
    """√(Σ(n − 1)s² / Σ(n − 1)), or 0 if no study gives one. A study that two priors hold counts once."""
    figures = {
        (number_at(own, "n", 1, 1, MOST_OBSERVATIONS) - 1, sd, number_at(own, "mean", 0))
        for own in (node.value for node in study_nodes(root))
        if (sd := number_at(own, "sd", 0, SPREAD.least, SPREAD.most)) and number_at(own, "weight", 1)
    }
    freedom = sum(df for df, _, _ in figures)
    return math.sqrt(math.fsum(df * sd**2 for df, sd, _ in figures) / freedom) if freedom else 0
