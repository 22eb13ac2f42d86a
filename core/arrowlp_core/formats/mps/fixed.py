"""Where fixed format has its fields, in which a name may hold spaces."""

from dataclasses import replace

import numpy as np

from arrowlp_core.arrays import Ints
from arrowlp_core.formats.lines import Lines
from arrowlp_core.formats.words import Words

_FIELD_COLUMNS = [(2, 3), (5, 12), (15, 22), (25, 36), (40, 47), (50, 61)]
_FIELD_AT = np.full(63, -1)
for _field, (_first, _last) in enumerate(_FIELD_COLUMNS):
    _FIELD_AT[_first : _last + 1] = _field
_NAME_FIELDS = [1, 2, 4]
ROW_COLUMN = _FIELD_COLUMNS[2][0]


def by_fixed_fields(lines: Lines) -> Lines:
    """Join the words that share a name's field, in the lines that keep to the fields up to their remark."""
    firsts = np.cumsum(lines.counts) - lines.counts
    line_of = np.repeat(np.arange(len(lines)), lines.counts)
    everyone = np.arange(len(line_of))
    words = lines.words[everyone + (lines.firsts - firsts)[line_of]]
    ends = words.starts + words.lengths
    field = _FIELD_AT.take(text_columns(words.text, words.starts), mode="clip")
    is_name = np.isin(field, _NAME_FIELDS)
    # A number may overrun the last field, since nothing follows it.
    fits = (field >= 0) & ((field == _FIELD_AT.take(text_columns(words.text, ends - 1), mode="clip")) | ~is_name)
    fitting = np.logical_and.reduceat(fits, firsts)[line_of]
    if len(lines.words.marked):
        marked = words.are_marked()
        misfit = np.minimum.reduceat(np.where(fits, len(fits), everyone), firsts)[line_of]
        remark = np.maximum.reduceat(np.where(marked & (everyone <= misfit), everyone, 0), firsts)
        fitting |= everyone < remark[line_of]
        # Joined with its number, a faulty entry such as "$row 5" would pass for a remark.
        last_field = np.maximum.reduceat(field, firsts)[line_of]
        fitting &= ~(marked[firsts][line_of] & (last_field < 3)) & ~((field == 4) & (last_field == 4))
    joins = fitting & is_name & (field == np.roll(field, 1))
    joins[firsts] = False
    kept = np.flatnonzero(~joins)
    starts = words.starts[kept]
    lengths = ends[np.append(kept[1:], len(ends)) - 1] - starts
    counts = np.bincount(line_of[kept], minlength=len(lines))
    return replace(lines, words=Words(words.text, starts, lengths), firsts=np.cumsum(counts) - counts, counts=counts)


def text_columns(text: bytes, places: Ints) -> Ints:
    """Counted from 1, in characters. `places` ascend."""
    letters = np.frombuffer(text, np.uint8)[: places[-1] + 1]
    breaks = np.flatnonzero(letters == 10)
    line_breaks = breaks[np.searchsorted(breaks, places) - 1]
    if text.isascii():
        return places - line_breaks
    characters = np.cumsum(letters >> 6 != 2)
    columns: Ints = characters[places] - characters[line_breaks]
    return columns
