"""The kernels that Python calls."""

from arrowlp_workers.kkt import numeric, steps, symbolic

ENTRIES = (
    *(symbolic.extract, symbolic.amalgamate, symbolic.find_rows, symbolic.find_targets),
    *(numeric.assemble, numeric.add_clique, numeric.factorise, numeric.forward, numeric.backward),
    *(steps.advance, steps.multiply, steps.measure, steps.weigh, steps.predictor_rhs, steps.predict),
    *(steps.corrector_rhs, steps.try_corrector, steps.take_corrector, steps.refinement_rhs, steps.refine),
    *(steps.projection_rhs, steps.project),
)
