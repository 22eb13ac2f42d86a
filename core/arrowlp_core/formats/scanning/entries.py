"""The scanning kernels. Each gives what the NumPy code beside its call gives."""

import math

from arrowlp_core.formats.scanning.layout import (
    LINE_END,
    SPACE,
    SPREAD,
    Comparing,
    Converting,
    Hashing,
    Packing,
    Probing,
    Spans,
    Splitting,
)
from arrowlp_core.native.kernels import inline_kernel, kernel, shifted
from arrowlp_core.native.lanes import prefetch
from arrowlp_core.native.letters import count_bits, letters_above, letters_equal, limb_at, lowest_bit
from arrowlp_core.native.structs import Codes

AHEAD = 8  # words, for each step from a slot to a name's letters
_SPREAD = SPREAD - 2**64
_PLUS, _MINUS, _POINT, _ZERO, _E = b"+-.0e"
# With more digits a mantissa could overflow. Beyond 2^53 a double does not hold it exactly.
_MOST_DIGITS, _EXACT = 18, 2**53


@inline_kernel
def _loners(task: Splitting, at: int) -> int:
    return letters_equal(task.letters, at, task.loner) if task.loner else 0


@kernel
def count_words(task: Splitting) -> None:
    carry = words = lines = 0
    for at in range(0, task.size, 64):
        inside = letters_above(task.letters, at, SPACE)
        words += count_bits(inside & ~(inside << 1 | carry) | _loners(task, at))
        lines += count_bits(letters_equal(task.letters, at, LINE_END))
        carry = inside >> 63 & 1
    task.words, task.lines = words, lines


@kernel
def find_words(task: Splitting) -> None:
    starts, lengths, words_before = task.starts, task.lengths, task.words_before
    carry = loner_carry = begun = ended = lines = 0
    for at in range(0, task.size, 64):
        inside, loners = letters_above(task.letters, at, SPACE), _loners(task, at)
        follows, line_ends = inside << 1 | carry, letters_equal(task.letters, at, LINE_END)
        begins, ends = inside & ~follows | loners, follows & ~inside | loners << 1 | loner_carry
        carry, loner_carry = inside >> 63 & 1, loners >> 63 & 1
        while line_ends:
            words_before[lines] = begun + count_bits(begins & ~line_ends & (line_ends - 1))
            lines, line_ends = lines + 1, line_ends & (line_ends - 1)
        while begins:
            starts[begun] = at + lowest_bit(begins)
            begun, begins = begun + 1, begins & (begins - 1)
        while ends:
            lengths[ended] = at + lowest_bit(ends) - starts[ended]
            ended, ends = ended + 1, ends & (ends - 1)


@inline_kernel
def _limb(word: Codes, done: int, length: int) -> int:
    limb = limb_at(word, done)
    return limb if length - done >= 8 else limb & ((1 << 8 * (length - done)) - 1)


@inline_kernel
def _mixed(limb: int) -> int:
    return (limb ^ (limb >> 32 & 0xFFFFFFFF)) * _SPREAD


@inline_kernel
def _is_same(words: Spans, at: int, others: Spans, place: int) -> bool:
    length = words.lengths[at]
    if length != others.lengths[place]:
        return False
    word, other, done = shifted(words.text, words.starts[at]), shifted(others.text, others.starts[place]), 0
    while done < length and _limb(word, done, length) == _limb(other, done, length):
        done += 8
    return bool(done >= length)


@kernel
def hash_words(task: Hashing) -> None:
    words = task.words
    for at in range(words.count):
        word, length = shifted(words.text, words.starts[at]), words.lengths[at]
        hashed = _limb(word, 0, length) * task.multiplier
        for done in range(8, length, 8):
            hashed = (_mixed(hashed) ^ _limb(word, done, length)) * task.multiplier
        task.hashes[at] = _mixed(hashed)


@kernel
def pack_words(task: Packing) -> None:
    words, filled = task.words, 0
    for at in range(words.count):
        for done in range(0, words.lengths[at], 8):
            task.limbs[filled] = _limb(shifted(words.text, words.starts[at]), done, words.lengths[at])
            filled += 1


@kernel
def compare_words(task: Comparing) -> None:
    for at in range(task.words.count):
        place = task.places[at]
        task.same[at] = _is_same(task.words, at, task.others, place + task.others.count * (place < 0))


@kernel
def convert_plain_numbers(task: Converting) -> None:
    """Those that one operation on two exact doubles gives, which then rounds correctly. NaN for the other words."""
    words = task.words
    for at in range(words.count):
        word, end = shifted(words.text, words.starts[at]), words.lengths[at]
        done = first = int(word[0] == _PLUS or word[0] == _MINUS)
        mantissa, point, exponent, value = 0, -1, 0, math.nan
        while done < end and (0 <= word[done] - _ZERO < 10 or (word[done] == _POINT and point < 0)):
            if word[done] == _POINT:
                point = done
            else:
                mantissa = 10 * mantissa + word[done] - _ZERO
            done += 1
        digits, decimals = done - first - (point >= 0), done - point - 1 if point >= 0 else 0
        if done + 1 < end <= done + 5 and word[done] | 32 == _E:
            sign = word[done + 1]
            done += 1 + (done + 2 < end and sign in (_PLUS, _MINUS))
            while done < end and 0 <= word[done] - _ZERO < 10:
                exponent, done = 10 * exponent + word[done] - _ZERO, done + 1
            exponent = -exponent if sign == _MINUS else exponent
        exponent -= decimals
        if done == end and 0 < digits <= _MOST_DIGITS and mantissa <= _EXACT and abs(exponent) < task.powers:
            power = task.powers_of_ten[abs(exponent)]
            value = mantissa / power if exponent < 0 else mantissa * power
        task.values[at] = -value if word[0] == _MINUS else value


@inline_kernel
def _fetch_ahead(task: Probing, farthest: int, middle: int, nearest: int) -> None:
    """For three words to come, by their places. Each takes the next step from its home to that name's letters."""
    names, slots = task.names, task.slots
    prefetch(slots, task.homes[farthest])
    met = max(slots[task.homes[middle]], 0)
    prefetch(names.starts, met)
    prefetch(names.lengths, met)
    prefetch(names.text, names.starts[max(slots[task.homes[nearest]], 0)])


@inline_kernel
def _slot_for(task: Probing, at: int) -> int:
    """The one that has this word, or the free one where it belongs."""
    slot = task.homes[at]
    while task.slots[slot] >= 0 and not _is_same(task.words, at, task.names, task.slots[slot]):
        slot ^= (slot ^ (slot + 1)) & task.last_in_region
    return int(slot)


@kernel
def insert_names(task: Probing) -> None:
    places = task.places
    for done in range(task.count):
        if done + 3 * AHEAD < task.count:
            _fetch_ahead(task, places[done + 3 * AHEAD], places[done + 2 * AHEAD], places[done + AHEAD])
        slot = _slot_for(task, places[done])
        if task.slots[slot] < 0:
            task.slots[slot] = places[done]
        task.firsts[places[done]] = task.slots[slot]


@kernel
def find_names(task: Probing) -> None:
    for at in range(task.count):
        if at + 3 * AHEAD < task.count:
            _fetch_ahead(task, at + 3 * AHEAD, at + 2 * AHEAD, at + AHEAD)
        task.places[at] = task.slots[_slot_for(task, at)]


ENTRIES = (
    count_words,
    find_words,
    hash_words,
    pack_words,
    compare_words,
    convert_plain_numbers,
    insert_names,
    find_names,
)
