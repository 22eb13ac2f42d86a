"""The kernels that Python calls."""

from arrowlp_workers.kkt import batched, matching, numeric, searching, solves, steps, symbolic, templates

ENTRIES = (
    *(matching.outline_subtrees, matching.propose_subtrees, templates.make_templates, templates.fill_batches),
    *(symbolic.extract, symbolic.amalgamate, symbolic.find_rows, symbolic.find_targets),
    *(symbolic.find_entries, symbolic.find_batch_targets),
    *(numeric.assemble, numeric.add_clique, batched.factorise_batches, numeric.factorise, numeric.share_update),
    *(solves.forward, solves.backward, solves.multiply),
    *(searching.add_trial, searching.orthogonalise, searching.descend, searching.combine_trials),
    *(steps.advance, steps.measure, steps.weigh, steps.plain_diagonal, steps.predictor_rhs, steps.predict),
    *(steps.correct, steps.try_corrector, steps.refinement_rhs, steps.refine, steps.projection_rhs, steps.project),
)
