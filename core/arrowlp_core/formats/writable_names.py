"""Names that survive being written to a file and read again."""

import re
from collections.abc import Sequence

from arrowlp_core.formats.text import plain
from arrowlp_core.formats.words import LONGEST_WORD

# Blanks part words, and at a word's start these marks begin a comment in MPS or in a .dec.
_UNWRITABLE = re.compile("[\0- \ud800-\udfff]|^[*$\\\\]")
_LONGEST = LONGEST_WORD // 4 - 24  # a character takes up to four bytes, and a number may follow


def writable_names(names: Sequence[str], prefix: str) -> list[str]:
    """Each name as it is, where it can be. Otherwise with _ for what cannot be written, and a number if it repeats."""
    given = list(names)
    cleaned = [
        _UNWRITABLE.sub("_", name if name.isascii() else plain(name))[:_LONGEST] or f"{prefix}{at}"
        for at, name in enumerate(given)
    ]
    taken = set(cleaned)
    if len(taken) < len(cleaned):
        owners = {name: at for at, name in reversed(list(enumerate(given)))}
        for at, name in enumerate(cleaned):
            if owners.setdefault(name, at) != at:
                cleaned[at] = unused(f"{name}_{at}", taken)
                taken.add(cleaned[at])
    return cleaned


def unused(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "_"
    return name
