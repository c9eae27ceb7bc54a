"""Where a design rests on an approximation that is materially off for it, the answer says so."""

from collections.abc import Iterator, Mapping

from ssd_desktop.methods.base import CheckedDesign
from ssd_desktop.model.cautions import Caution
from ssd_desktop.search.curve import Curve
from ssd_desktop.study.approximations import few_clusters, log_ratio, sparse_studies, variances


def about_approximations(design: CheckedDesign, curve: Curve, trial: Mapping[str, object] | None) -> Iterator[Caution]:
    """`trial` is the answer's own, and is None if there is no size."""
    yield from variances.about_the_outcome(design.inputs)
    yield from sparse_studies.about_the_studies(design)
    if trial:
        n = trial["n"]
        assert isinstance(n, int)
        yield from variances.about_the_size(design.inputs, n)
        yield from few_clusters.about_the_clusters(design.inputs, curve, n, trial)
        yield from log_ratio.about_the_trial(design, curve, n, trial)
