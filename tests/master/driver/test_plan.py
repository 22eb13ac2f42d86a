"""The plan is a function of the facts and the options."""

import itertools

import pytest

from arrowlp_core.options import Options
from arrowlp_master.driver.plan import MOST_ATTEMPTS, BlockFacts, FactorEstimate, Facts, plan

LARGE = Facts(rows=10**5, nonzeros=10**6, cores=2, memory=1e10, why_no_blocks="it has none")
THIN, WIDE, LONG = BlockFacts(50, 500), BlockFacts(900, 3000, is_wide=True), BlockFacts(5000, 500)
SPARSE, DENSE = FactorEstimate(0.3, 0.01, 1e9), FactorEstimate(1.0, 0.8, 1e9)
HOPELESS, HUGE = FactorEstimate(1e3, 999.0, 1e9), FactorEstimate(0.3, 0.01, 1e11)
OWNED = {"blocks": LONG, "owns_blocks": True, "has_given_blocks": True}


def told(attempts):
    """A repeat stands in brackets, and a rival after a slash."""
    pairs = (filter(None, (each, each.rival)) for each in attempts)
    names = ("/".join("owned" if one.owns_blocks else one.variant or one.method for one in pair) for pair in pairs)
    return " ".join(f"({name})" if each.is_repeat else name for name, each in zip(names, attempts, strict=True))


@pytest.mark.parametrize(
    ("facts", "options", "expected"),
    [
        ({"is_small": True, "rows": 100}, {}, "simplex newton tight"),
        ({"blocks": THIN}, {}, "level newton simplex/ipx"),
        ({"blocks": THIN, "has_given_blocks": True}, {}, "level newton level"),
        ({"blocks": THIN._replace(are_tiny=True), "factor": SPARSE}, {}, "newton (newton) simplex/ipx"),
        ({"blocks": THIN._replace(is_mixed=True), "factor": SPARSE}, {}, "newton (newton) simplex/ipx"),
        ({"blocks": THIN._replace(is_mixed=True), "factor": DENSE}, {}, "level newton simplex/ipx"),
        ({"blocks": LONG, "factor": SPARSE, "has_given_blocks": True}, {}, "newton (newton) level"),
        ({"blocks": WIDE, "factor": DENSE}, {}, "level newton simplex/ipx"),
        ({"factor": DENSE}, {}, "newton/simplex (newton) simplex/ipx"),
        ({"factor": DENSE, "nonzeros": 10**7}, {}, "newton (newton) simplex/ipx"),
        ({"factor": DENSE, "cores": 1}, {}, "simplex/ipx newton/ipx simplex/ipx"),
        ({"factor": DENSE, "is_network": True}, {}, "simplex newton/ipx simplex/ipx"),
        ({"factor": SPARSE, "is_network": True}, {}, "newton (newton) simplex/ipx"),
        ({"factor": HOPELESS}, {}, "simplex/ipx newton simplex/ipx"),
        ({"factor": HUGE}, {}, "simplex/ipx tight interior"),
        ({"factor": HUGE, "blocks": LONG}, {}, "level simplex/hipo tight"),
        ({"blocks": THIN, "begun_by": "newton"}, {}, "newton (newton) simplex/ipx"),
        (OWNED | {"factor": SPARSE}, {}, "owned newton level"),
        (OWNED | {"factor": SPARSE, "fits_in_caller": False}, {}, "owned owned level"),
        (OWNED | {"factor": HUGE}, {}, "level (level) level"),
        (OWNED | {"blocks": THIN}, {}, "level owned level"),
        (OWNED, {"method": "newton"}, "owned newton (newton)"),
        (OWNED | {"fits_in_caller": False}, {"method": "newton"}, "owned owned"),
        ({"blocks": THIN}, {"method": "newton"}, "newton (newton) (newton)"),
        ({"blocks": THIN}, {"blocks": 1}, "simplex/hipo tight interior"),
        ({}, {"method": "level"}, "simplex/hipo tight interior"),
    ],
)
def test_the_table(facts, options, expected):
    assert told(plan(LARGE._replace(**facts), Options(**options))) == expected


def test_every_plan_is_short_says_why_and_keeps_to_the_memory_and_to_given_blocks():
    cases = itertools.product([None, THIN, WIDE, LONG], [None, SPARSE, DENSE, HOPELESS, HUGE], [False, True], [1, 8])
    for blocks, factor, are_given, cores in cases:
        facts = LARGE._replace(blocks=blocks, factor=factor, has_given_blocks=are_given, cores=cores)
        attempts = plan(facts, Options())
        assert 0 < len(attempts) <= MOST_ATTEMPTS and attempts[0].reason and not attempts[0].is_repeat
        assert factor != HUGE or attempts[0].method != "newton"
        assert not (blocks and are_given) or all(each.method != "highs" and not each.rival for each in attempts)
        assert any(each.is_stand_in for each in attempts) <= (factor is None)
