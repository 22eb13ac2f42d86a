"""The two compiled functions that Python calls."""

from arrowlp_core.native.kernels import kernel, struct_at
from arrowlp_workers.simplex.etas import copy_basis
from arrowlp_workers.simplex.form import build_form
from arrowlp_workers.simplex.layout import INFEASIBLE, MOST_FAILURES, SOLVED, BlockData, Call
from arrowlp_workers.simplex.loading import load, unload
from arrowlp_workers.simplex.optimise import optimise, start_from_slacks

# A call returns after about a twentieth of a second's work, so that the caller can look at the clock.
EFFORT_PER_CALL = 1e7

_block_at = struct_at(BlockData)


@kernel
def _solve_block(call: Call, block: BlockData, follows_twin: bool) -> bool:
    """`follows_twin` says that the work space holds an optimal basis for the same matrices, which beats a cold one."""
    work, form = call.work, block.form
    work.form, work.pivots, work.changed = form, 0, not block.warm
    work.pivot_limit = 200 + 20 * form.rows + 2 * form.cols
    if block.warm:
        copy_basis(form, block.basis, work.basis)
    elif not follows_twin:
        start_from_slacks(work)
        work.basis.elastic = 0
    while True:
        if not load(call, block):
            return False
        outcome = optimise(work, block.warm != 0 and form.linked.start[form.given_rows] == 0)
        if outcome != INFEASIBLE or work.basis.elastic or form.all_variables == form.plain_variables:
            break
        work.basis.elastic = work.changed = 1
    if outcome != SOLVED:
        block.warm = 0
        return False
    unload(call, block)
    if work.changed:
        copy_basis(form, work.basis, block.basis)
    block.warm = 1
    return True


@kernel
def solve_blocks(call: Call) -> None:
    """Go on from `call.next_block`."""
    effort = 0.0
    while call.next_block < call.block_count and effort < EFFORT_PER_CALL:
        position = call.next_block
        call.next_block, call.effort[position] = position + 1, -1.0
        if call.blocks[position] == 0:
            continue
        block, work = _block_at(call.blocks[position]), call.work
        if block.failures >= MOST_FAILURES:
            continue
        solved = _solve_block(call, block, work.solved_form == block.form.number)
        work.solved_form, block.failures = block.form.number * solved, (block.failures + 1) * (not solved)
        spent = (work.pivots + 4.0) * (block.form.rows + 100)
        effort += spent
        call.pivots += work.pivots
        if solved:
            call.effort[position] = spent


ENTRIES = (build_form, solve_blocks)
