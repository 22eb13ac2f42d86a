"""PyPSA warns for each type of component, and lists every name. This makes one short line of each kind of warning."""

import re
from collections.abc import Iterable, Iterator

from arrowlp_core.formats.text import and_others, quoted

LONGEST_LINE = 200
_SUBJECT = re.compile(r"The following (\w+) (.*)")
_NUMBER = re.compile(r"\d+")  # such as a sub-network's, which makes no other kind
_NAMES = re.compile(r"(?:Multi)?Index\(\[.*|[{\[]['\"].*")
_FIRST_NAME, _LENGTH = re.compile(r"""(['"])(.*?)\1"""), re.compile(r"length=(\d+)")


def by_kind(messages: Iterable[str]) -> Iterator[str]:
    kinds: dict[str, tuple[dict[str, None], list[tuple[str, int]]]] = {}
    spellings: dict[str, str] = {}
    for message in messages:
        text = " ".join(message.split())
        listing = _NAMES.search(text)
        sentence = text[: listing.start() if listing else None].split(". ")[0].rstrip(":. ")
        subject = _SUBJECT.fullmatch(sentence)
        kind = subject[2] if subject else sentence
        kind = spellings.setdefault(_NUMBER.sub("", kind), kind)
        subjects, names = kinds.setdefault(kind, ({}, []))
        subjects |= {subject[1]: None} if subject else {}
        names += _first_and_count(listing[0]) if listing else []
    for kind, (subjects, names) in kinds.items():
        line = f"some {', '.join(subjects)} {kind}" if subjects else kind
        examples = f": {quoted(names[0][0])}{and_others(sum(count for _, count in names))}" if names else ""
        yield line[:LONGEST_LINE] + examples


def _first_and_count(listing: str) -> list[tuple[str, int]]:
    """pandas shortens a long index, and then states its length."""
    names, length = _FIRST_NAME.findall(listing.partition(", dtype=")[0]), _LENGTH.search(listing)
    return [(names[0][1], int(length[1]) if length else len(names))] if names else []
