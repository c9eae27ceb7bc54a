"""The plan of a trial: its arms and their allocation, and how a size becomes patients to enrol."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ssd_desktop.inputs.units import counted
from ssd_desktop.model.enrolment import Cluster, Recruitment
from ssd_desktop.numerics.arrays import Floats

LARGEST_N = 1_000_000


@lru_cache(maxsize=1024)
def exactly(value: float) -> Fraction:
    """The fraction that was meant: 0.1 is a tenth, and 0.3333333333333333 a third."""
    simple = Fraction(value).limit_denominator(1_000_000)
    return simple if math.isclose(simple, value, rel_tol=1e-14) else Fraction(repr(value))


def by_arm(arms: Sequence[int], counts: str) -> str:
    total = counted(sum(arms), counts)
    return total if len(arms) == 1 else f"{total} in total ({arms[0]:,} on treatment and {arms[1]:,} on control)"


@dataclass(frozen=True)
class Plan:
    """With a `control_arm`, n is the size of the treatment arm. Otherwise it is the whole trial's.

    A trial whose result is one estimate of a ratio has two arms, and so a `per_treated`, but its n covers both.
    """

    counts: str = "patients"
    per_treated: float | None = None
    """Control patients for each treated one; None with one arm."""
    control_arm: bool = False
    stated_event_probability: float | None = None
    recruitment: Recruitment | None = None
    hazards: tuple[float, ...] = ()
    """With `recruitment`: each arm's, treatment first."""
    share_counted: float = 1.0
    dropout: float = 0.0
    cluster: Cluster | None = None

    def control_size(self, n: int) -> int:
        """ceil(`per_treated` × n), free of rounding error; 0 where n is the whole trial."""
        return math.ceil(exactly(self.per_treated or 0) * n) if self.control_arm else 0

    def control_sizes(self, sizes: Floats) -> Floats:
        share = exactly(self.per_treated or 0) if self.control_arm else Fraction(0)
        return np.array([-(-int(size) * share.numerator // share.denominator) for size in sizes], dtype=float)

    def total(self, n: int) -> int:
        """The size as the headline counts it: over both arms."""
        return n + self.control_size(n)

    def size_within(self, total: int) -> int:
        """The largest n whose total is at most this; 0 if there is none."""
        return bisect_right(range(1, total + 1), total, key=self.total)

    def shares_with_event(self, time: ArrayLike) -> list[Floats]:
        """For each arm, its events by this time from the trial's start, as a share of the patients of both arms."""
        assert self.recruitment is not None
        arms = zip(self._by_arm(1), self.hazards, strict=True)
        return [float(share) * self.recruitment.share_with_event(hazard, time) for share, hazard in arms]

    @cached_property
    def event_probability(self) -> float | None:
        """The share of patients, over both arms, who have an event during the trial, if that is known."""
        if self.recruitment and self.hazards:
            return float(sum(self.shares_with_event(self.recruitment.length)))
        return self.stated_event_probability

    @property
    def useful_share(self) -> Fraction:
        """Of those enrolled: the share who stay and who count."""
        return (1 - exactly(self.dropout)) * exactly(self.share_counted)

    @property
    def design_effect(self) -> Fraction:
        """1 + (size − 1) ICC: how many patients in clusters tell as much as one on their own."""
        return 1 + (exactly(self.cluster.size) - 1) * exactly(self.cluster.icc) if self.cluster else Fraction(1)

    @property
    def noun(self) -> str:
        """What a size counts, in a sentence. A cluster trial has no such patients: they are what its own are worth."""
        return "independent patients" if self.cluster else self.counts

    def size_words(self, n: int) -> str:
        """A size with what it counts. With two arms, the total and both arms."""
        return by_arm((n, self.control_size(n)) if self.control_arm else (n,), self.noun)

    def trial_words(self, n: int) -> str:
        """The same where no number to enrol stands near, so that a cluster trial leads with its own patients."""
        return f"{self.in_clusters(n)}, counted as {self.size_words(n)}" if self.cluster else self.size_words(n)

    def actual_total(self, n: int) -> int:
        """The results, over both arms, that an analysis of size n waits for: in clusters, times the design effect."""
        return math.ceil(self.total(n) * self.design_effect)

    def actual_mean(self, total: float) -> float:
        """The same for an average over both arms."""
        return total * float(self.design_effect)

    @property
    def analysed(self) -> str:
        """What sets the patients in those two apart from the patients enrolled, if anything does."""
        if self.counts != "patients":
            return ""
        return "who count" if self.share_counted < 1 else "with a result" * bool(self.dropout or self.cluster)

    @property
    def actual_noun(self) -> str:
        """What they count, in a sentence."""
        return f"{self.counts} {self.analysed}".strip()

    def actual_words(self, n: int) -> str:
        return f"{counted(self.actual_total(n), self.counts)} {self.analysed}".strip()

    @property
    def looks_follow_enrolment(self) -> bool:
        """Whether a look has its own number to enrol. Those who count may be cases that arise long after enrolment."""
        return bool(self.analysed) and self.share_counted == 1

    def enrolled_for_look(self, n: int) -> int:
        """How many patients, on average, must be enrolled and followed up to give a look of size n its results."""
        return min(math.ceil(self.actual_total(n) / self.useful_share), self.total_enrolment(n) or 0)

    @property
    def enrols_more(self) -> bool:
        """Whether the number to enrol is known, and is not simply the size. Splitting n can leave half a patient."""
        if self.counts == "events":
            return self.event_probability is not None
        split = self.per_treated is not None and not self.control_arm
        return bool(self.dropout or self.share_counted < 1 or self.cluster or split)

    def enrolment(self, n: int) -> tuple[int, ...] | None:
        """Patients to enrol in each arm, treatment first; None for events that cannot be turned into patients."""
        if self.cluster:
            return tuple(math.ceil(clusters * exactly(self.cluster.size)) for clusters in self.clusters(n))
        return tuple(map(math.ceil, self._unrounded(n))) or None

    def clusters(self, n: int) -> tuple[int, ...]:
        """In each arm; none if patients are enrolled one by one."""
        return tuple(map(math.ceil, self.unrounded_clusters(n)))

    def unrounded_clusters(self, n: int) -> list[Fraction]:
        return [arm / exactly(self.cluster.size) for arm in self._unrounded(n)] if self.cluster else []

    def in_clusters(self, n: int) -> str:
        """Such as "1,140 patients in 38 clusters"."""
        return f"{counted(self.total_enrolment(n) or 0, 'patients')} in {counted(sum(self.clusters(n)), 'clusters')}"

    def total_enrolment(self, n: int) -> int | None:
        arms = self.enrolment(n)
        return sum(arms) if arms else None

    def size_enrolling(self, patients: int) -> int:
        """The largest n that needs no more than so many patients in all; 0 if there is none."""
        sizes = range(1, min(patients, LARGEST_N) + 1)
        return bisect_right(sizes, patients, key=lambda n: self.total_enrolment(n) or patients + 1)

    def _unrounded(self, n: int) -> list[Fraction]:
        """Each arm's size, times the design effect, over the shares who stay, who count and who have an event."""
        useful = self.useful_share
        if self.counts == "events":
            if self.event_probability is None:
                return []
            useful *= exactly(self.event_probability)
        return [size * self.design_effect / useful for size in self._by_arm(n)]

    def _by_arm(self, n: int) -> list[Fraction]:
        """Where n covers both arms it is split by the allocation, unrounded."""
        if self.per_treated is None:
            return [Fraction(n)]
        if self.control_arm:
            return [Fraction(n), Fraction(self.control_size(n))]
        treated = n / (1 + exactly(self.per_treated))
        return [treated, n - treated]
