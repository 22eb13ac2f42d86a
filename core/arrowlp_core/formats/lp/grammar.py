"""The statements of an LP file. Each rule looks at a token's neighbours only, so it is checked for all at once."""

from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Mask
from arrowlp_core.formats.lp.tokens import (
    AT_LEAST,
    AT_MOST,
    EQUAL,
    LABEL,
    MINUS,
    NAME,
    NO_NUMBER,
    NUMBER,
    PLUS,
    QUADRATIC,
    STRAY,
    TIMES,
    TOO_LONG,
    Tokens,
    after,
    before,
)
from arrowlp_core.formats.refusals import not_a_number, not_linear, too_large, too_long
from arrowlp_core.formats.text import Source, quoted
from arrowlp_core.formats.words import Words
from arrowlp_core.model.problem import INFINITE_BOUND

# A statement mostly ends among so many last tokens. So many tokens tell whether one does.
_TAIL, _STATEMENT_END = 256, 4


@dataclass
class Constraints:
    terms: Tokens
    """The columns, with their coefficients as values."""
    counts: Ints
    lower: Floats
    upper: Floats
    lines: Ints
    labels: Words
    labelled: Mask


@dataclass
class Bounds:
    columns: Tokens
    free: Mask
    comparisons: Tokens
    """Turned so that the column is on the left, with the bound as value."""
    compared: Ints
    """Each comparison's place in `columns`."""


def whole_statements(tokens: Tokens) -> int:
    """How many tokens reach to the last line that ends in a comparison and a number."""
    if (skipped := len(tokens) - _TAIL) > 0 and (whole := whole_statements(tokens[skipped:])) > _STATEMENT_END:
        return skipped + whole
    kinds = tokens.kinds
    compares = (kinds >= AT_MOST) & (before(kinds, NAME) != NUMBER)  # after a number, it may begin a range
    leads_to_side = compares | (before(compares, False) & ((kinds == PLUS) | (kinds == MINUS)))
    ends = np.flatnonzero((kinds == NUMBER) & before(leads_to_side, False) & after(tokens.begin_lines(), True))
    return int(ends[-1]) + 1 if len(ends) else 0


class Statements:
    """Whole statements of one section. Signs are taken into the values of the numbers and names that follow them."""

    def __init__(self, source: Source, tokens: Tokens, what: str) -> None:
        self._source, self._tokens, self._what = source, tokens, what
        kinds, following = tokens.kinds, after(tokens.kinds, LABEL)
        is_sign = (kinds == PLUS) | (kinds == MINUS)
        scales = (kinds == TIMES) & (before(kinds, STRAY) == NUMBER) & (following == NAME)
        loose_signs = is_sign & ((following == LABEL) | (following == TIMES) | (following >= AT_MOST))
        for at in np.flatnonzero(((kinds >= TIMES) & (kinds < AT_MOST) & ~scales) | loose_signs)[:1].tolist():
            self._refuse_token(at)
        kept = np.flatnonzero(~(is_sign | scales))
        self._tokens, self._signed = tokens[kept], before(is_sign, False)[kept]
        minuses = np.cumsum(kinds == MINUS, dtype=np.uint8)[kept]  # only the parity counts
        self._tokens.values *= 1.0 - 2 * ((minuses - before(minuses, 0)) & 1)
        self._begin_lines = before(after(tokens.begin_lines(), True)[kept], True)

    def objective(self) -> tuple[Tokens, float]:
        """Its terms and its constant."""
        kinds = self._tokens.kinds
        in_sum = kinds <= NUMBER
        self._require(in_sum | ((kinds == LABEL) & (np.arange(len(kinds)) == 0)), '"Subject To" before the rows')
        terms, constants = self._terms(in_sum)
        return self._tokens[terms], float(self._tokens.values[constants].sum())

    def constraints(self) -> Constraints:
        """[label:] [number comparison] sum comparison number, where the last number ends its line."""
        tokens, kinds = self._tokens, self._tokens.kinds
        compares, is_label = kinds >= AT_MOST, kinds == LABEL
        closes = (kinds == NUMBER) & before(compares, False) & after(self._begin_lines | is_label, True)
        opens = before(closes, True)
        leads = (kinds == NUMBER) & (opens | before(is_label, False)) & after(compares & ~after(closes, False), False)
        is_side = closes | leads
        self._require(
            ~before(compares & ~before(leads, False), False) | closes, "one number, and nothing more, on the right"
        )
        self._require(~is_label | opens, "a comparison and a number to end the row")
        self._require(closes | (np.arange(len(kinds)) < len(kinds) - 1), "a comparison and a number after the sum")
        terms, constants = self._terms((kinds <= NUMBER) & ~is_side)
        starts, ends, ranged = np.flatnonzero(opens), np.flatnonzero(closes), np.flatnonzero(leads)
        senses, with_range = kinds[ends - 1], np.searchsorted(ends, ranged)
        for at in ranged[(kinds[ranged + 1] != senses[with_range]) | (kinds[ranged + 1] == EQUAL)][:1].tolist():
            self._refuse(at + 1, "a range needs <= twice or >= twice")
        near, far = tokens.values[ends], np.where(senses == AT_MOST, -np.inf, np.inf)
        far[with_range] = tokens.values[ranged]
        far = np.where(senses == EQUAL, near, far)
        moved = np.zeros(len(ends))
        np.add.at(moved, np.searchsorted(ends, constants), tokens.values[constants])
        lower, upper = np.where(senses == AT_MOST, far, near) - moved, np.where(senses == AT_MOST, near, far) - moved
        counts, labelled = np.diff(np.searchsorted(terms, ends), prepend=0), is_label[starts]
        # "1 <= 2" and then "x <= 3" may as well be one range, broken after its first coefficient.
        for at in ends[(counts == 0) & (ends - starts > 1 + labelled) & ~after(labelled, True)][:1].tolist():
            self._refuse(at, "two numbers are compared, with no column. Join the lines, or name the next row")
        labels = tokens.words[starts[labelled]].packed()
        return Constraints(tokens[terms], counts, lower, upper, tokens.lines[starts], labels, labelled)

    def bounds(self) -> Bounds:
        """[number comparison] column [comparison number], or: column free."""
        tokens, kinds = self._tokens, self._tokens.kinds
        compares, is_number, is_column = kinds >= AT_MOST, kinds == NUMBER, (kinds == NAME) & ~self._signed
        says_free = is_column & before(is_column, False) & ~self._begin_lines
        says_free[says_free] = tokens.words[says_free].keywords(["FREE"]) == 0
        is_column &= ~says_free
        on_left = before(is_column, False) & after(is_number, False)
        on_right = before(is_number, False) & after(is_column, False)
        compared_before, compared_after = before(compares, False), after(compares, False)
        fitting = (compares & (on_left | on_right)) | (is_number & (compared_before != compared_after)) | says_free
        fitting |= is_column & (compared_before | compared_after | after(says_free, False))
        self._require(fitting, 'a bound such as "0 <= x <= 5" or "x free"')
        columns, at = np.flatnonzero(is_column), np.flatnonzero(compares)
        comparisons, step = tokens[at], np.where(on_left[at], 1, -1)
        comparisons.values = tokens.values[at + step]
        turned = (step < 0) & (comparisons.kinds != EQUAL)
        comparisons.kinds[turned] = AT_MOST + AT_LEAST - comparisons.kinds[turned]
        return Bounds(
            tokens[columns], after(says_free, False)[columns], comparisons, np.searchsorted(columns, at - step)
        )

    def names(self) -> Tokens:
        self._require((self._tokens.kinds == NAME) & ~self._signed, "a column's name")
        return self._tokens

    def _terms(self, in_sum: Mask) -> tuple[Ints, Ints]:
        """The places of the columns, whose values become their coefficients, and of the constants."""
        values, is_column = self._tokens.values, self._tokens.kinds == NAME
        is_number = in_sum & ~is_column
        scaled = is_column & ~self._signed & before(is_number, False)
        self._require(~in_sum | self._signed | scaled | ~before(in_sum, False), "+ or -")
        for at in np.flatnonzero(is_number & (np.abs(values) >= INFINITE_BOUND))[:1].tolist():
            self._refuse(at, too_large(self._tokens.words.word(at)))
        places = np.flatnonzero(scaled)
        values[places] = values[places - 1]
        return np.flatnonzero(is_column), np.flatnonzero(is_number & ~after(scaled, False))

    def _require(self, fitting: Mask, expected: str) -> None:
        if not fitting.all():
            at, tokens = int(fitting.argmin()), self._tokens
            after_colon = tokens.words.text[tokens.words.starts[at] + tokens.words.lengths[at] + 1]
            if tokens.kinds[at] == LABEL and not self._begin_lines[at] and after_colon > ord(" "):
                self._refuse_colon(at)
            self._refuse(at, f"expected {expected}, but found {quoted(self._around(at))}")

    def _refuse_token(self, at: int) -> NoReturn:
        kind, word, line = self._tokens.kinds[at], self._tokens.words.word(at), self._tokens.lines[at]
        if kind in (QUADRATIC, TIMES):
            term = quoted(self._around(at))
            raise not_linear(
                self._source, line, f"{self._place(at)} has a quadratic or other nonlinear term, at {term}"
            )
        if self._tokens.words.text.startswith(b"->", self._tokens.words.starts[at]):
            raise not_linear(self._source, line, f'{self._place(at)} has "->": it is an indicator constraint')
        if kind in (NO_NUMBER, TOO_LONG):
            self._refuse(at, not_a_number(word) if kind == NO_NUMBER else too_long(word))
        if at + 1 < len(self._tokens) and self._tokens.kinds[at + 1] == LABEL and self._tokens.lines[at + 1] == line:
            self._refuse_colon(at + 1)
        self._refuse(at, f"{quoted(word)} is out of place in {quoted(self._around(at))}")

    def _refuse_colon(self, at: int) -> NoReturn:
        self._refuse(at, f"a name in {quoted(self._around(at))} holds a colon. Rename it, or write MPS")

    def _refuse(self, at: int, message: str) -> NoReturn:
        raise self._source.error(self._tokens.lines[at], f"in {self._place(at)}, {message}")

    def _place(self, at: int) -> str:
        """The row that a token stands in, if that is sure and it has a name."""
        line_start = np.searchsorted(self._tokens.lines, self._tokens.lines[at])
        for label in np.flatnonzero(self._tokens.kinds[:at] == LABEL)[-1:]:
            if self._what == "a row" and not (self._tokens.kinds[label:line_start] >= AT_MOST).any():
                return f"row {quoted(self._tokens.words.word(label))}"
        return self._what

    def _around(self, at: int) -> str:
        """A token with its neighbours in the line, as they were written."""
        text, start = self._tokens.words.text, int(self._tokens.words.starts[at])
        begin = max(text.rfind(b"\n", 0, start) + 1, start - 30)
        end = min(text.find(b"\n", start), start + 50)
        return text[begin:end].decode(errors="ignore").strip()
