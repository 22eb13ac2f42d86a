"""A program written against a release keeps working."""

import re

from tests.released.interface import REQUIRED, offered, recorded


def test_all_that_was_released_is_still_offered(served):
    assert sorted(line for line in recorded() - offered(served) if not line.endswith(REQUIRED)) == []


def test_nothing_released_needs_a_new_argument(served):
    released = recorded()
    new = (line for line in offered(served) - released if line.endswith(REQUIRED))
    owners = {line: re.sub(r"(\(\w+\)| \S+)$", "", line.removesuffix(REQUIRED)) for line in new}
    known = released | {line.removesuffix(" -h") for line in released}
    assert [line for line, owner in owners.items() if owner in known] == []
