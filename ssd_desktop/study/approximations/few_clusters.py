"""The design effect takes the variation between clusters as known. An analysis of few clusters must estimate it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from ssd_desktop.inputs.units import counted, percent
from ssd_desktop.methods.inputs import Inputs
from ssd_desktop.model import material
from ssd_desktop.model.cautions import Caution, Grade, RealChance
from ssd_desktop.probability.distributions import Point
from ssd_desktop.search.curve import Curve
from ssd_desktop.study.approximations.variances import FEW, estimating

_FEWEST = 4
"""In each arm. Three can be allocated in only 20 ways, so no randomisation test of them reaches 2.5%."""
_TEST = "a t test of the clusters' own results"
_MOST_ADDED = 10
"""To each arm, in search of the chance that was asked for."""


def about_the_clusters(inputs: Inputs, curve: Curve, n: int, trial: Mapping[str, Any]) -> Iterator[Caution]:
    clusters = inputs.plan.clusters(n)
    if not clusters or (sum(clusters) >= FEW and min(clusters) >= _FEWEST):
        return
    fewest = f", with {min(clusters):,} in one arm" if len(set(clusters)) > 1 else ""
    text = (
        f"The trial has only {counted(sum(clusters), 'clusters')}{fewest}, too few for the design effect alone. "
        f"{estimating('The variation between them', sum(clusters) - len(clusters))}"
    )
    mend = f"Use more and smaller clusters, or add one to each arm and have at least {_FEWEST} in each."
    grave, lower = min(clusters) < _FEWEST, None
    real = _chance_by_t(inputs, curve, n, trial, clusters)
    if real is not None and (lost := trial["value"] - real) >= material.LOST_CHANCE:
        text += f" By {_TEST}, the chance of success is about {percent(real, 2)}, not {percent(trial['value'], 2)}."
        grave, lower = grave or lost >= material.GRAVELY_LOST_CHANCE, RealChance(real, _TEST)
        for added in range(max(_FEWEST - min(clusters), 1), _MOST_ADDED + 1) if real < curve.goal.threshold else ():
            more = [each + added for each in clusters]
            if (chance := _chance_by_t(inputs, curve, n, trial, more) or 0) >= curve.goal.threshold:
                text += f" With {sum(more):,} clusters it is about {percent(chance, 2)}."
                mend = f"Use more and smaller clusters, or add {added} to each arm."
                break
    yield Caution(text, Grade.GRAVE if grave else Grade.WARNING, "cluster.size", mend, lower_chance=lower)


def _chance_by_t(
    inputs: Inputs, curve: Curve, n: int, trial: Mapping[str, Any], clusters: Sequence[int]
) -> float | None:
    """With so many clusters in each arm; None unless the design is a test, with an error α and a chance p.

    The design's z has the mean δ = z(1 − α) + z(p), which grows as 1/√Σ(1/k) with the arms' clusters k. The power is
    that of the noncentral t, on Σk − arms degrees of freedom. Where the truth is uncertain, or has two margins to
    clear, p is no simple function of δ: the chance is then the curve's own, at the size whose z has that power.
    """
    error, planned, df = trial.get("type_i_error"), trial["value"], sum(clusters) - len(clusters)
    if inputs.criterion.required_chance is None or df < 1 or not (error and planned and error < min(planned, 0.5)):
        return None
    z = -special.ndtri(error)
    mean = z + special.ndtri(min(planned, 1 - 1e-9))
    gain = sum(1 / each for each in inputs.plan.unrounded_clusters(n)) / sum(1 / each for each in clusters)
    power = float(1 - special.nctdtr(df, mean * math.sqrt(gain), -special.stdtrit(df, error)))
    if not 0 < power < 1:
        return None
    if len(inputs.edges) == 1 and all(isinstance(arm.design, Point) for arm in inputs.arms):
        return power
    size = np.clip(round(n * ((z + special.ndtri(power)) / mean) ** 2), 1, max(curve.plan.largest, n))
    return float(curve.evaluate(np.array([float(size)])).value[0])
