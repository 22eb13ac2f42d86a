"""Advice for a file that was refused because it is written in another way than CPLEX's."""

import re

from arrowlp_core.formats.text import Source

_COMMENT = re.compile(rb"\\[^\n]*")
_ADVICE = {
    rb"(?im)\A\s*(/\*|//)|^\s*(max|min)\w*\s*:[^;]*;": (
        "This looks like the format of lp_solve, which arrowlp does not read. lp_solve -parse -wfmps writes it as MPS"
    ),
    rb"(?i)\S[ \t]+(subject to|such that|s\.t\.)\s|\d[ \t]+end\s*\Z": (
        'Start each keyword, such as "Subject To" and "End", and each row on its own line'
    ),
}
_SEARCHED_BYTES = 2**14


def dialect_advice(source: Source) -> str | None:
    _, chunk = next(source.chunks(), (0, b""))
    text = _COMMENT.sub(b"", chunk[:_SEARCHED_BYTES])
    return next((advice for pattern, advice in _ADVICE.items() if re.search(pattern, text)), None)
