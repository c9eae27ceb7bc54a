"""An answer at a glance: the size, a few figures, and one sentence."""

from ssd_desktop.inputs.units import counted, figure, percent
from ssd_desktop.methods.results import Tile
from ssd_desktop.model.cautions import Grade
from ssd_desktop.model.enrolment import accuracy_named
from ssd_desktop.presentation import sentences
from ssd_desktop.presentation.curve import value_axis
from ssd_desktop.study.answer import Solution

_MOST_AFFORDED = 3
_WHO_COUNT = {"sensitivity": "with the disease", "specificity": "without the disease", "": "who count"}


def headline(solution: Solution) -> tuple[str, str]:
    """The size with what it counts, how it is split between the arms, and any larger number to enrol.

    A cluster trial analyses all whom it enrols, so it is headed by them.
    """
    plan, n = solution.inputs.plan, solution.size
    if n is None:
        largest = counted(plan.total(int(solution.inputs.max_n)), plan.noun)
        return "No sample size is enough" if solution.answer.status == "unreachable" else f"More than {largest}", ""
    at_most, chosen = "at most" * bool(solution.inputs.looks(n)), "as chosen" * solution.chosen
    if plan.cluster:
        clusters = f"in {counted(sum(plan.clusters(n)), 'clusters')} of {figure(plan.cluster.size, 6)}"
        return counted(plan.total_enrolment(n) or 0, "patients"), ", ".join(filter(None, [at_most, chosen, clusters]))
    arms = f"{n:,} on treatment and {plan.control_size(n):,} on control" if plan.control_arm else ""
    if plan.per_treated and not plan.control_arm:
        arms = "over both arms"
    elif not plan.per_treated and solution.inputs.parameter.name in ("mean", "means"):
        arms = "as one group"
    parts = [at_most, chosen, arms]
    if plan.enrols_more:
        who = _WHO_COUNT[accuracy_named(solution.inputs.outcome_name)] * (plan.share_counted < 1)
        parts = [who, at_most, arms, f"enrol {plan.total_enrolment(n):,}{' as chosen' * solution.chosen}"]
    return counted(plan.total(n), plan.counts), ", ".join(filter(None, parts))


def tiles(solution: Solution) -> list[Tile]:
    if solution.size is None:
        limit = sentences.shown_value(solution, solution.answer.limit, solution.answer.target)
        most = Tile("In an endless trial", limit.partition(" (")[0], _goal(solution))
        return [most] * (solution.answer.limit is not None) + [*solution.findings.tiles]
    return [*_enrolment(solution, solution.size), *goal_tiles(solution), *solution.findings.tiles]


def goal_tiles(solution: Solution) -> list[Tile]:
    """For a design that has a size: what it gives, then any risk that the trial misses the goal, and any other size."""
    own = Tile(_measure(solution), short_value(solution, solution.value), _goal(solution))
    tiles = [own, *_risk(solution)]
    if (lower := solution.lower_chance) and (len(tiles) > 1 or solution.inputs.criterion.required_chance):
        note = f"not the formula's {tiles[-1].value}" + f"; {_goal(solution)}" * (len(tiles) == 1)
        tiles[-1] = Tile(tiles[-1].label, f"About {percent(lower.chance, 2)}", note)
    return [*tiles, *_needed(solution)]


def short_value(solution: Solution, value: float | None) -> str:
    """A value of the curve, for a tile or a cell."""
    return _short(sentences.shown_value(solution, value, solution.answer.target).partition(" (")[0])


def sentence(solution: Solution) -> str:
    """And what any other sizes that the user asked about would give."""
    afforded = sentences.afford_sentences(solution)
    if len(afforded) > _MOST_AFFORDED:
        afforded = [f"The Table view shows what each of your {len(afforded):,} sizes would give."]
    own = solution.findings.headline if solution.size else ""
    return "\n".join([own or sentences.answer_sentence(solution), *afforded])


def remarks(solution: Solution) -> list[str]:
    return [str(caution) for caution in solution.cautions if caution.grade == Grade.REMARK]


def _short(words: str) -> str:
    return words.replace(" percentage point", " point")


def _measure(solution: Solution) -> str:
    return solution.wording.chance if solution.inputs.criterion.required_chance else value_axis(solution).label


def _goal(solution: Solution) -> str:
    target = sentences.shown_target(solution, solution.answer.target).partition(" (")[0]
    missed = solution.size is not None and not solution.meets(solution.value)
    return f"{'misses the goal of' if missed else 'goal:'} {_short(target)}"


def _enrolment(solution: Solution, n: int) -> list[Tile]:
    plan = solution.inputs.plan
    arms = plan.enrolment(n)
    if arms is None:
        return [Tile("To enrol", "Not known", "only events are counted")]
    split = " + ".join(f"{each:,}" for each in arms) if len(arms) > 1 else "patients"
    enrol = Tile("To enrol", f"{sum(arms):,}", split if plan.enrols_more else "no dropout allowed for")
    if plan.cluster and not solution.chosen:
        return [
            enrol,
            Tile("If independent", f"{plan.total(n):,}", f"design effect {figure(float(plan.design_effect))}"),
        ]
    return [enrol]


def _risk(solution: Solution) -> list[Tile]:
    chance = solution.chance_of_goal
    return [] if chance is None else [Tile("Chance of meeting it", percent(round(chance, 3)), "in the trial itself")]


def _needed(solution: Solution) -> list[Tile]:
    """A chosen size can meet the goal though some larger ones do not, as Simon's do. No more is needed then."""
    plan, n = solution.inputs.plan, solution.answer.n
    if not solution.chosen or (solution.meets(solution.value) and (n or 0) > (solution.size or 0)):
        return []
    if n is None:
        return [Tile("The goal needs", "No size", "is enough")]
    if plan.cluster:
        return [Tile("The goal needs", f"{plan.total_enrolment(n):,}", counted(sum(plan.clusters(n)), "clusters"))]
    enrol = f"; enrol {plan.total_enrolment(n):,}" if plan.enrols_more else ""
    return [Tile("The goal needs", f"{plan.total(n):,}", plan.counts + enrol)]
