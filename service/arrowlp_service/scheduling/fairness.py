"""Whose turn it is. Running jobs share the CPUs evenly, so owners share them by their numbers of running jobs."""

import itertools
from collections.abc import Sequence


class FairShare:
    def __init__(self, places: int, owners: int) -> None:
        # Jobs are not preempted, so one owner's long jobs would otherwise shut the others out.
        self._most_of_one_owner = places - 1 if owners > 1 and places > 1 else places
        self._clock = itertools.count(1)
        self._last_turn: dict[str, int] = {}

    def take(self, waiting: Sequence[str], running: Sequence[str]) -> str | None:
        """The owner with the fewest running jobs; of equals, the one whose last turn is longest ago."""
        allowed = [owner for owner in waiting if running.count(owner) < self._most_of_one_owner]
        owner = min(allowed, key=lambda owner: (running.count(owner), self._last_turn.get(owner, 0)), default=None)
        if owner is not None:
            self._last_turn[owner] = next(self._clock)
        return owner
