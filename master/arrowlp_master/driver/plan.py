"""Which methods run, and in what order. This reads no clock, so the same facts always give the same plan."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from arrowlp_core.files.cores import MOST_THREADS
from arrowlp_core.options import Options
from arrowlp_core.structure.planning import ONE_BLOCK, TOO_SMALL
from arrowlp_core.structure.shape import THICKEST_BORDER
from arrowlp_master.methods.newton.estimate import FactorEstimate
from arrowlp_master.methods.newton.step_lengths import HARD

MOST_ATTEMPTS = 3

# The level method goes first where simplex solves each block in a moment, and the border is thin: at most so wide,
# or so that the LP has this many nonzeros for each entry of the border's square matrix.
SMALL_BLOCK_ROWS, THIN_BORDER, NONZEROS_PER_BORDER_ENTRY = 2000, 128, 100
LARGEST_BLOCK_ROWS = 20_000  # beyond, its first round alone may take longer than all of Newton's method
# It gives way after so many rounds, or so many times as many as a round of Newton's method is the dearer.
LEVEL_ROUNDS, LEVEL_SECONDS_PER_NONZERO = 200, 2e-7
# Simplex is struggling after so many pivots. A rival joins it after a share of those.
PIVOTS, PIVOTS_PER_ROW, HEAD_START_SHARE = 5000, 3, 0.25

NEWTON_ITERATIONS = 50
# A factor is dense, or very dense, where dense work takes these shares of an iteration.
DENSE_SHARE, VERY_DENSE_SHARE = 0.3, 0.9
# Newton's method is quick whatever its factor, slow, or the last resort, by these estimates of its seconds on one core.
QUICK_SECONDS, SLOW_SECONDS, HOPELESS_SECONDS = 6.0, 200.0, 10_000.0
# Those were set on so many cores. A dense factor gains from more, up to the threads of one separator.
USUAL_CORES = 2
# Simplex races for this share of that estimate. If it needs longer, Newton's method on all cores is not far behind.
RIVAL_SHARE, LEAST_RIVAL_SECONDS = 0.1, 2.0
LEAST_SIMPLEX_SECONDS_PER_NONZERO = 3e-6  # where even this is more, there is no race
QUICK_ROWS = 2000  # with fewer it is always quick

ASKED_FOR = "that method was asked for"
GOES_ON = "it goes on from an earlier solve"
DENSE = "the LP's factor is dense"


class BlockFacts(NamedTuple):
    border: int
    largest_rows: int = 0
    is_wide: bool = False
    """Whether the border is a wide one of rows alone."""
    are_tiny: bool = False
    is_mixed: bool = False
    """Whether the border has variables and more than a few rows, which costs the level method many dear rounds."""


class Facts(NamedTuple):
    rows: int
    nonzeros: int
    cores: int
    memory: float
    is_small: bool = False
    owns_blocks: bool = False
    """Whether the workers of Newton's method can load the blocks themselves."""
    fits_in_caller: bool = True
    """Whether one process can analyse the whole LP for that method."""
    has_given_blocks: bool = False
    """Such a model is solved whole only on request."""
    is_badly_scaled: bool = False
    is_network: bool = False
    """Whether the matrix is that of flows on shared arcs, whose pivots are cheap."""
    begun_by: str | None = None
    """The method of the checkpoint or the warm start, if there is one."""
    favours_newton: bool = False
    """Over the level method."""
    blocks: BlockFacts | None = None
    why_no_blocks: str = ""
    factor: FactorEstimate | None = None
    """None where the plan does not depend on it, or while the kernels that estimate it are being compiled."""

    @property
    def factor_fits(self) -> bool:
        return self.factor is None or self.factor.bytes <= self.memory


class Attempt(NamedTuple):
    method: str
    reason: str = ""
    """For a later attempt, only what is special about it."""
    variant: str = ""
    in_own_units: bool = False
    budget: int | None = None
    """In rounds, or for HiGHS in pivots."""
    rival: "Attempt | None" = None
    """It runs meanwhile on one core, and the first proof wins."""
    head_start: int = 0
    """Of HiGHS over its rival, in pivots."""
    rival_seconds: float = math.inf
    """Then the rival gives up, and its core goes to the attempt."""
    is_repeat: bool = False
    """It runs only if the last attempt had a start, or has shown how to alter the LP."""
    is_stand_in: bool = False
    """It runs until the kernels are compiled. Then there is a new plan."""
    owns_blocks: bool = False


def plan(facts: Facts, options: Options) -> list[Attempt]:
    attempts = (plan_without_factor(facts, options) or _by_factor(facts))[:MOST_ATTEMPTS]
    return list(_with_owned_blocks(attempts, facts)) if facts.owns_blocks else attempts


def _with_owned_blocks(attempts: list[Attempt], facts: Facts) -> Iterator[Attempt]:
    """An LP in one piece is presolved further, and can be widened. So that is the second try, where it fits."""
    tries = 0
    for attempt in attempts:
        if attempt.method != "newton" or (tries > 1 and facts.fits_in_caller):
            yield attempt
        elif not tries:
            yield attempt._replace(owns_blocks=True)
        elif facts.fits_in_caller:
            yield Attempt("newton", "with the LP in one piece")
        elif tries == 1:
            yield Attempt("newton", "with steps that stop at the first bound", HARD, owns_blocks=True)
        tries += attempt.method == "newton"


def method_without_choice(facts: Facts, options: Options) -> tuple[str, str] | None:
    """With the reason."""
    if options.method == "newton":
        return "newton", ASKED_FOR
    if options.blocks == 1:
        return "highs", ONE_BLOCK
    if options.method != "auto":
        return options.method, ASKED_FOR
    return ("level", "HiGHS was asked for in the blocks") if options.block_solver == "highs" else None


def plan_without_factor(facts: Facts, options: Options) -> list[Attempt] | None:
    """None if the plan depends on the cost of Newton's method."""
    if choice := method_without_choice(facts, options):
        return _by_one_method(facts, *choice)
    if facts.begun_by == "newton":
        return [Attempt("newton", GOES_ON), _again("newton"), _last_resort(facts)]
    if facts.is_small and not facts.has_given_blocks:
        return _simplex_first(facts, TOO_SMALL)
    if facts.begun_by == "highs" and not facts.has_given_blocks:
        return _simplex_first(facts, GOES_ON)
    if (blocks := facts.blocks) is None:
        return _simplex_first(facts, facts.why_no_blocks) if facts.is_small else None
    if facts.favours_newton:
        return None
    if facts.begun_by == "level" and _suits_level(facts):
        return _level_first(facts, GOES_ON)
    if options.blocks is not None and _suits_level(facts):
        return _level_first(facts, "a number of blocks was asked for")
    if _are_handy(facts) and (facts.is_small or not blocks.is_mixed):
        return _level_first(facts, "the blocks are small and the border is thin")
    return None


def _by_one_method(facts: Facts, method: str, reason: str) -> list[Attempt]:
    if method == "newton":
        return [Attempt(method, reason), _again(method), _again(method)]
    if method == "highs" or facts.blocks is None:
        return _by_highs(facts, reason if method == "highs" else facts.why_no_blocks, "hipo")
    first = Attempt(method, reason, in_own_units=facts.is_badly_scaled)
    if method == "level" and not facts.has_given_blocks:
        return [first, *_by_highs(facts, "", "hipo")]
    other = Attempt(method, "in other units", in_own_units=not facts.is_badly_scaled)
    return [first, _again(method, facts.is_badly_scaled), other]


def _by_factor(facts: Facts) -> list[Attempt]:
    blocks, factor = facts.blocks, facts.factor
    by_blocks = blocks is not None and (facts.has_given_blocks or blocks.is_wide or _are_handy(facts))
    if factor is None:
        reason = "the kernels of Newton's method were still being compiled"
        first = Attempt("level", reason, in_own_units=facts.is_badly_scaled) if by_blocks else _simplex(facts, reason)
        return [first._replace(is_stand_in=True), Attempt("newton"), _last_resort(facts)]
    if not facts.factor_fits:
        reason = "the LP's factor would not fit into memory"
        return _by_one_method(facts, "level", reason) if blocks else _by_highs(facts, reason, "ipx")
    seconds, dense_share = NEWTON_ITERATIONS * factor.seconds, factor.dense_seconds / (factor.seconds or 1.0)
    if dense_share <= DENSE_SHARE or seconds <= QUICK_SECONDS:
        kind = "sparse" if dense_share <= DENSE_SHARE else "small"
        on_blocks = "it has no small blocks on a thin border"
        if facts.favours_newton:
            on_blocks = "its order serves many cases"
        elif blocks and blocks.are_tiny:
            on_blocks = "its blocks are too tiny to be solved one by one"
        elif blocks and blocks.is_mixed:
            on_blocks = "its border has both variables and many rows"
        return _newton_first(facts, Attempt("newton", f"the LP's factor is {kind}, and {on_blocks}"))
    if blocks and by_blocks and (_suits_level(facts) or seconds > HOPELESS_SECONDS):
        dearer = max(1.0, factor.seconds / (LEVEL_SECONDS_PER_NONZERO * facts.nonzeros))
        return _level_first(facts, DENSE + ", and sparse cuts suit the linking rows" * blocks.is_wide, dearer)
    if blocks and facts.has_given_blocks:
        return _newton_first(facts, Attempt("newton", "the blocks or the border are too large for the level method"))
    seconds /= max(1.0, min(facts.cores, MOST_THREADS) / USUAL_CORES)  # simplex gains nothing from cores
    if seconds > HOPELESS_SECONDS and dense_share > VERY_DENSE_SHARE:
        return [_simplex(facts, DENSE), Attempt("newton"), _last_resort(facts)]
    if facts.is_network:
        first, *others = _simplex_first(facts, f"{DENSE}, and it is a network")
        return [first._replace(rival=None), *others]
    if RIVAL_SHARE * seconds < LEAST_SIMPLEX_SECONDS_PER_NONZERO * facts.nonzeros > LEAST_RIVAL_SECONDS:
        return _newton_first(facts, Attempt("newton", f"{DENSE}, but the LP is too large for simplex to keep up"))
    if facts.cores == 1 or (seconds > SLOW_SECONDS and dense_share > VERY_DENSE_SHARE):
        return _simplex_first(facts, DENSE)
    rival = Attempt("highs", variant="simplex", in_own_units=facts.is_badly_scaled)
    reason, patience = f"{DENSE}, so Newton's method and simplex race", max(LEAST_RIVAL_SECONDS, RIVAL_SHARE * seconds)
    return _newton_first(facts, Attempt("newton", reason, rival=rival, rival_seconds=patience))


def _are_handy(facts: Facts) -> bool:
    """Whether the blocks are small, and their border thin."""
    blocks = facts.blocks
    assert blocks is not None
    widest = min(max(THIN_BORDER, (facts.nonzeros / NONZEROS_PER_BORDER_ENTRY) ** 0.5), THICKEST_BORDER)
    are_small = facts.is_small or (blocks.largest_rows <= SMALL_BLOCK_ROWS and not blocks.are_tiny)
    return are_small and blocks.border <= widest


def _suits_level(facts: Facts) -> bool:
    assert facts.blocks is not None
    is_narrow = facts.blocks.border <= THICKEST_BORDER or facts.blocks.is_wide
    return is_narrow and facts.blocks.largest_rows <= LARGEST_BLOCK_ROWS


def _newton_first(facts: Facts, first: Attempt) -> list[Attempt]:
    return [first, _again("newton"), _last_resort(facts)]


def _level_first(facts: Facts, reason: str, dearer: float = 1.0) -> list[Attempt]:
    first = Attempt("level", reason, in_own_units=facts.is_badly_scaled, budget=round(LEVEL_ROUNDS * dearer))
    return [first, Attempt("newton"), _last_resort(facts, not facts.is_badly_scaled)]


def _simplex_first(facts: Facts, reason: str) -> list[Attempt]:
    """The interior-point solver IPX does not factorise, so it covers the LPs on which both others are slow."""
    first = _simplex(facts, reason)._replace(budget=PIVOTS + PIVOTS_PER_ROW * facts.rows)
    if facts.rows < QUICK_ROWS:
        return [first._replace(rival=None), Attempt("newton"), _by_highs(facts, "", "ipx")[1]]
    return [first, Attempt("newton", rival=first.rival), _simplex(facts, "")]


def _by_highs(facts: Facts, reason: str, interior: str) -> list[Attempt]:
    scaled = facts.is_badly_scaled
    tight = Attempt("highs", "in other units, with tight tolerances", "tight", in_own_units=not scaled)
    return [_simplex(facts, reason, interior), tight, Attempt("highs", "without a vertex", "interior", scaled)]


def _simplex(facts: Facts, reason: str, interior: str = "ipx") -> Attempt:
    """Either it or an interior-point solver can be ten times the faster, and no size tells which."""
    rival = Attempt("highs", variant=interior, in_own_units=facts.is_badly_scaled)
    head_start = round(HEAD_START_SHARE * (PIVOTS + PIVOTS_PER_ROW * min(facts.rows, LARGEST_BLOCK_ROWS)))
    return Attempt("highs", reason, "simplex", facts.is_badly_scaled, rival=rival, head_start=head_start)


def _last_resort(facts: Facts, in_own_units: bool | None = None) -> Attempt:
    if facts.has_given_blocks and facts.blocks:
        return Attempt("level", in_own_units=facts.is_badly_scaled if in_own_units is None else in_own_units)
    return _simplex(facts, "")


def _again(method: str, in_own_units: bool = False) -> Attempt:
    return Attempt(method, in_own_units=in_own_units, is_repeat=True)
