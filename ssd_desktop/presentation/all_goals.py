"""One trial that meets the goals of several designs at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ssd_desktop.inputs.units import counted, figure, listed, percent
from ssd_desktop.model.plan import Plan, by_arm, exactly
from ssd_desktop.study.answer import Solution, values_at

Named = Sequence[tuple[str, Solution]]


@dataclass(frozen=True)
class Combined:
    """`n` is the one size that serves them all, if their sizes count the same patients or events. `n_enrol` is the
    number to enrol, if that is known. With neither, `text` says why the goals cannot be met together."""

    n: int | None
    n_enrol: int | None
    binding: tuple[str, ...]
    headline: str
    text: str
    arms: tuple[int, ...] = ()
    """`n_enrol` by arm, treatment first."""

    @property
    def met(self) -> bool:
        return bool(self.n or self.n_enrol)

    def size_for(self, plan: Plan) -> int:
        """The n that this trial gives one of its designs."""
        return self.n or plan.size_enrolling(self.n_enrol or 0)


@dataclass(frozen=True)
class JointGoal:
    """One design's place in a trial that meets several goals."""

    trial: Combined
    binds: bool


def combined(designs: Named) -> Combined:
    """Each n holds at every larger size, so a trial that enrols the most that any needs meets all the goals."""
    if obstacle := _obstacle(designs):
        return Combined(None, None, (), "These goals cannot be combined", obstacle)
    if lacking := tuple(name for name, solution in designs if not solution.answer.n):
        if any(solution.answer.status == "unreachable" for _, solution in designs):
            headline, text = "No size meets all the goals", f"There is no sample size for {_quoted(lacking)}."
        else:
            headline, text = "More than the largest size considered", f"That is so for {_quoted(lacking)}."
        return Combined(None, None, lacking, headline, text)
    plans = [solution.inputs.plan for _, solution in designs]
    unknown = any(solution.answer.n_enrol is None for _, solution in designs)
    joint = _by_size(designs) if unknown or len(set(plans)) == 1 else _by_enrolment(designs)
    return replace(joint, text=joint.text + _chance_of_all(designs, joint))


def _chance_of_all(designs: Named, joint: Combined) -> str:
    """The product of the chances if they are independent, and never under 1 − Σ(1 − chance) (Bonferroni)."""
    own = {name: solution for name, solution in designs if solution.inputs.criterion.required_chance is not None}
    if len(own) < 2:
        return ""
    chances = [_chance(solution, joint) for solution in own.values()]
    least = math.floor(100 * (1 - sum(1 - chance for chance in chances))) / 100
    which = "them all" if len(own) == len(designs) else f"those of {_quoted(list(own))}"
    return (
        f" Each goal has its own chance. That of meeting {which} in the one trial is about "
        f"{percent(math.prod(chances), 2)} if their results are independent"
        + f", and at least {percent(min(least, 0.99))} if they are not" * (least > 0)
        + "."
    )


def _chance(solution: Solution, joint: Combined) -> float:
    """At the trial's size, or at the largest that can be worked out. A check may have found it to be lower."""
    n = int(min(joint.size_for(solution.inputs.plan), solution.curve.plan.largest))
    chance = values_at(solution.curve, [n])[n]
    return lower.chance if (lower := solution.lower_chance) and n == solution.size else chance


def _quoted(names: Sequence[str]) -> str:
    return listed([f"“{name}”" for name in names])


def _is_one_arm(solution: Solution) -> bool:
    """A bare log ratio has two arms, though it does not say how they are allocated."""
    return solution.inputs.plan.per_treated is None and not solution.inputs.parameter.ratio


def _obstacle(designs: Named) -> str:
    """Why the designs cannot be those of one trial, or nothing."""
    plans: list[Plan] = [solution.inputs.plan for _, solution in designs]
    single = [name for name, solution in designs if _is_one_arm(solution)]
    unknown = [name for name, solution in designs if solution.inputs.plan.enrolment(1) is None]
    if 0 < len(single) < len(designs):
        others = [name for name, _ in designs if name not in single]
        return (
            f"The designs do not count the same patients: one arm for {_quoted(single)}, and two for {_quoted(others)}."
        )
    if len({plan.per_treated for plan in plans} - {None}) > 1:
        return "The designs allocate patients to the arms differently."
    if len({plan.cluster.size for plan in plans if plan.cluster}) > 1:
        return "The designs have clusters of different sizes."
    if len({plan.recruitment for plan in plans} - {None}) > 1:
        return "The designs have different times of recruitment or follow-up."
    if 0 < len(unknown) < len(designs):
        return f"The number to enrol is not known for {_quoted(unknown)}, without the share who will have an event."
    return ""


def _by_size(designs: Named) -> Combined:
    n = max(solution.answer.n or 0 for _, solution in designs)
    binding = tuple(name for name, solution in designs if solution.answer.n == n)
    size, plan = designs[0][1].inputs.plan.size_words(n), designs[0][1].inputs.plan
    text = f"All the goals are met with {size}. {_set_by(binding)}"
    if (patients := plan.total_enrolment(n)) is None:
        text += " That takes all the designs to count the same events."
    elif plan.enrols_more:
        text += f" The number to enrol is {counted(patients, 'patients')}."
    return Combined(n, patients, binding, size, text, plan.enrolment(n) or ())


def _by_enrolment(designs: Named) -> Combined:
    """Each arm gets the most that any design needs in it, in whole clusters if any design has them."""
    needs = {name: solution.inputs.plan.enrolment(solution.answer.n or 0) or () for name, solution in designs}
    plans = [solution.inputs.plan for _, solution in designs]
    controls = next((exactly(plan.per_treated) for plan in plans if plan.per_treated), None)
    split = [
        [arms[0] / (1 + controls), arms[0] * controls / (1 + controls)] if controls and len(arms) == 1 else arms
        for arms in needs.values()
    ]
    cluster = next((plan.cluster for plan in plans if plan.cluster), None)
    step = exactly(cluster.size) if cluster else 1
    # The fewest whole clusters that come to so many patients, once their average size is rounded up.
    units = [(math.ceil(max(arm)) - 1) // step + 1 for arm in zip(*split, strict=True)]
    arms = [math.ceil(count * step) for count in units]
    binding = tuple(name for name, own in needs.items() if sum(own) == max(map(sum, needs.values())))
    size = by_arm(arms, "patients")
    each = listed([f"{sum(own):,} for “{name}”" for name, own in needs.items()])
    text = f"All the goals are met by enrolling {size}"
    text += f", in {counted(sum(units), 'clusters')} of {figure(cluster.size, 6)}" if cluster else ""
    text += f". {_set_by(binding)} Alone, the numbers to enrol would be {each}."
    if cluster and (loose := [name for name, solution in designs if not solution.inputs.plan.cluster]):
        text += f" No allowance for clusters is made in {_quoted(loose)}."
    return Combined(None, sum(arms), binding, f"Enrol {size}", text, tuple(arms))


def _set_by(binding: Sequence[str]) -> str:
    return f"That is set by the most demanding (binding) one, {_quoted(binding)}."
