"""One wording of every result, for the window, the command line and the report. It gives plain text and exhibits.

A `Solution` comes from `solver.answer.solve_saved`, and its points from `solver.answer.trace`. Functions marked *
solve or evaluate, and belong on a worker thread.

    sentences     headline, brief, *answer_sentence, afford_sentences
    justification *justification, as paragraphs, and *protocol_text
    enrolment     enrolment_sentence
    timeline      *trial_exhibits: the method's own, and the events over calendar time
    priors        prior_nodes, prior_label, and the reading of one node of a form, whether or not the design is valid
    prior_plots   prior_plot for one such node, prior_exhibits for a design
    tables        assumptions_table, *values_table, *afford_table
    curve         curve_plot
    borrowing_sweeps  borrowing_sweeps, the ready-made ones
    sensitivity   default_values, sweep_exhibits, *run_sweep, *implied_weights, *ranked_chart,
                  *robustness_table
    comparison    *comparison_exhibits
    all_goals     combined

For the summary: `assumptions`, `expectations`, `model_assumptions`, `earlier_studies`, *`true_values`, `doubts`,
`other_centres`, *`short_sensitivity`, `appendix`, `prior_parameters`, `references`, and what is `unstated`.

A method's paragraph is `method.source.explanation`, and its sources are
`method.source.references`. `answer.remarks` and `answer.warnings` are sentences.
"""
