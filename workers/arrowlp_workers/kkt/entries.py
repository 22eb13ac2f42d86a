"""The kernels that Python calls."""

from arrowlp_workers.kkt import numeric, steps, symbolic

ENTRIES = (
    *(symbolic.extract, symbolic.amalgamate, symbolic.find_rows, symbolic.find_targets),
    *(numeric.assemble, numeric.add_clique, numeric.factorise, numeric.forward, numeric.backward),
    *(steps.advance, steps.multiply, steps.measure, steps.weigh, steps.aim_at_zero, steps.predict),
    *(steps.aim_at_centre, steps.try_corrector, steps.take_corrector, steps.aim_at_errors, steps.refine),
)
