"""Simon's two-stage designs, beside a trial of one binary arm that stops for futility."""

from ssd_desktop.exhibits import Table
from ssd_desktop.inputs.units import percent
from ssd_desktop.methods.assurance.fewest.simon import simon_designs
from ssd_desktop.methods.assurance.operating import Operating
from ssd_desktop.methods.assurance.wording import rules
from ssd_desktop.methods.assurance.wording.comparison import count_rule_words, simon_test
from ssd_desktop.methods.assurance.wording.terms import NEVER, average_words, chance_words, having

_ROWS = (
    "Most patients",
    "Stops with",
    "Succeeds with",
    "Type I error",
    "Power",
    "Stops early",
    "Expected size",
)


def simon_table(trial: Operating) -> Table | None:
    test = simon_test(trial)
    if test is None or (found := simon_designs(test)) is None:
        return None
    plan = trial.inputs.plan
    *looks, final = rules.shown_boundaries(trial)
    stops = [
        f"{rules.ranges_words(trial, ends, each.n)} of {each.n:,}" for each in looks if (ends := each.rows[0].futility)
    ]
    own = (
        f"{plan.actual_total(trial.n):,}",
        f"Its {len(stops)} boundaries" if len(stops) > 1 else "".join(stops) or NEVER,
        f"{rules.ranges_words(trial, final.rows[0].success, trial.n)} of {trial.n:,}",
        *map(chance_words, (trial.type_i_error, trial.expected.any_success[0], trial.on_margin.early_futility[0])),
        average_words(trial.inputs, trial.on_margin.expected_size[0]),
    )
    columns = [_ROWS, own]
    for rule in found:
        error, stopping, size = rule.behaviour(test.poor)
        chances = map(chance_words, (error, rule.behaviour(test.good)[0], stopping))
        columns.append(
            (
                f"{plan.actual_total(rule.n):,}",
                *count_rule_words(trial.inputs, rule),
                *chances,
                average_words(trial.inputs, size),
            )
        )
    caption = (
        f"Of all two-stage designs with {percent(test.power, 6)} power and a type I error of at most "
        f"{percent(test.error)}, the optimal one treats the fewest on average, and the minimax one the fewest at most "
        f"(Simon 1989). Counts are of patients with {having(trial.inputs)}. The last two rows are with the true "
        "rate on the margin, and all take the stops to be obeyed."
    )
    caption += f" Sizes count {plan.actual_noun}." * bool(plan.analysed)
    caption = " ".join([caption, *rules.in_clusters(trial.inputs)])
    header = ("", "This design", "Optimal", "Minimax")
    return Table(
        "Beside Simon's designs", header, list(zip(*columns, strict=True)), frozenset({len(_ROWS) - 1}), caption
    )
