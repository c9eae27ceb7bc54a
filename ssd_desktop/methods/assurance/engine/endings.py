"""A trial of one size: the chance of each way that it can end, and the threshold that holds its type I error."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import count

from scipy import special

from ssd_desktop.methods.assurance.engine.beliefs import Truth
from ssd_desktop.methods.assurance.engine.trial import Trial, probit
from ssd_desktop.model.rule import HIGHEST_THRESHOLD, LOWEST_THRESHOLD
from ssd_desktop.numerics.arrays import Floats
from ssd_desktop.search.curve import TIE

_CLOSE = 1e-6
"""Where the error is continuous, it is held to this share of itself, as quadrature is."""
_CHORDS = 5
"""After so many rounds, every other one halves the bracket, so that it is sure to close."""
JUST_ABOVE = TIE / 10
"""Ten times the error of T, and well inside a tie."""


@dataclass(frozen=True, eq=False)
class Endings:
    """A row for each case of the truth, and a column for each analysis, the final one last.

    `futility` is the chance of being given up at a look, and at the end, of a clear no. `sizes` are over both arms.
    """

    sizes: Floats
    success: Floats
    futility: Floats

    @property
    def any_success(self) -> Floats:
        return self.success.sum(axis=1).clip(0, 1)

    @property
    def early_success(self) -> Floats:
        return self.success[:, :-1].sum(axis=1)

    @property
    def early_futility(self) -> Floats:
        return self.futility[:, :-1].sum(axis=1)

    @property
    def no_go(self) -> Floats:
        """A stop for futility, or a clear no."""
        return self.futility.sum(axis=1).clip(0, 1)

    @property
    def undecided(self) -> Floats:
        """Reaching the end with neither success nor a clear no. With no rule for a clear no, it is failure."""
        return (1 - self.any_success - self.no_go).clip(0, 1)

    @property
    def expected_size(self) -> Floats:
        return self.sizes[-1] - (self.success + self.futility) @ (self.sizes[-1] - self.sizes)


class SizedTrial(ABC):
    trial: Trial

    @abstractmethod
    def endings(self, threshold: float, truth: Truth) -> Endings: ...

    def success(self, threshold: float, truth: Truth) -> Floats:
        """Its chance in each case, which can be quicker to find than that of every ending."""
        return self.endings(threshold, truth).any_success

    def same_rules(self, threshold: float, truth: Truth) -> tuple[float, float]:
        """Every threshold above the first of these, and up to the second, decides alike on all likely results."""
        return threshold, threshold

    def type_i_error(self, threshold: float) -> float:
        return float(self.success(threshold, self.trial.null).max())

    def threshold(self, guess: float | None = None, close: float = 0) -> float | None:
        """The rule's own, or the lowest that holds its type I error. None if none does.

        The error never rises with the threshold, and on the normal scale of both it falls with a slope near −1. That
        gives steps until the level is bracketed, and then chords. For counts the error is a staircase, and each round
        moves an end of the bracket to the edge of its step, until the two meet. It stops sooner if the error comes
        `close`, as a share of the level.
        """
        level = self.trial.rule.held_error
        if level is None:
            return self.trial.rule.threshold
        fails, holds, held = -math.inf, math.inf, HIGHEST_THRESHOLD
        threshold, excesses = _possible(guess or 1 - level), [0.0, 0.0]
        for rounds in count():
            error = self.type_i_error(threshold)
            # For counts, an error just above the level may be a whole step from the one that holds it.
            if -close * level <= error - level <= close * level * (not self.trial.counted):
                return threshold
            lowest, highest = self.same_rules(threshold, self.trial.null)
            if lowest == highest and abs(error - level) <= _CLOSE * level:
                return threshold
            excess = float(probit(error) - probit(level * (1 - close / 2 * self.trial.counted)))
            if error <= level * (1 + TIE):
                holds, held, excesses[1] = min(lowest, threshold), threshold, excess
            else:
                fails, excesses[0] = max(highest, threshold), excess
            if fails >= HIGHEST_THRESHOLD:
                return None
            if holds <= LOWEST_THRESHOLD or holds - fails <= 2 * TIE:
                break
            if math.isinf(holds - fails):
                z = float(probit(threshold)) + excess * 1.1 * 2**rounds
            else:
                by_halves = rounds >= _CHORDS and rounds % 2
                share = 0.5 if by_halves else excesses[0] / max(excesses[0] - excesses[1], 1e-300)
                z = float(probit(fails) * (1 - share) + probit(holds) * share)
            threshold = _possible(min(max(special.ndtr(z), fails + TIE / 2), holds - TIE / 2))
        return _possible(min(holds + JUST_ABOVE, held))


def _possible(threshold: float) -> float:
    return float(min(max(threshold, LOWEST_THRESHOLD), HIGHEST_THRESHOLD))
