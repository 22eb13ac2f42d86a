"""Which workers on Ray act as one, with a thread for each."""

import os
from collections.abc import Mapping

from arrowlp_core.errors import InputError

VARIABLE = "ARROWLP_ACTORS_PER_MACHINE"
# A lone machine could run threads without Ray, so whoever asks for Ray there wants processes.
ON_A_LONE_MACHINE = 8


def actors_per_machine() -> int | None:
    """As the user has set it."""
    if not (text := os.environ.get(VARIABLE, "").strip()):
        return None
    if not (text.isdecimal() and int(text) > 0):
        raise InputError(f"{VARIABLE} must be a positive whole number, not {text!r}")
    return int(text)


def parties_of(machines: Mapping[int, str], per_machine: int | None) -> list[list[int]]:
    """Given each seat's machine. The parties of a machine follow each other, and so get neighbouring parts."""
    by_machine: dict[str, list[int]] = {}
    for seat, machine in sorted(machines.items()):
        by_machine.setdefault(machine, []).append(seat)
    per_machine = per_machine or (ON_A_LONE_MACHINE if len(by_machine) == 1 else 1)
    return [seats[first::per_machine] for seats in by_machine.values() for first in range(min(per_machine, len(seats)))]
