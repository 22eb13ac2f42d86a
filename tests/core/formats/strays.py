"""Remarks and stray text, put into the lines of a file."""

import warnings

from arrowlp_core.errors import InputError

REMARKS = ["", " note", "note", " for 1 week", " 2", " week 3", " 1 2 3 4", "-----", " a $ b # c * d", "the long one"]
REMARKS += [" ROWS", " ENDATA", " 'MARKER' INTEND here", " was: x wood 3", " é", " UP set x 7"]


def with_remarks(lines, rng, least_gap=0):
    """A remark after a line starts beyond the column `least_gap`, or anywhere if it does not fit a field."""

    def remark():
        return rng.choice("$*#") + rng.choice(REMARKS)

    for line in [*lines, ""]:
        while rng.random() < 0.3:
            yield rng.choice(["", " ", "\t", " " * 4, " " * 14, " " * 39]) + remark()
        if rng.random() < 0.1:
            yield line + "  " + rng.choice("$*#") + " overrunning_every_field"
        else:
            yield line.ljust(least_gap) + rng.choice([" ", "\t", " " * 9]) + remark() if rng.random() < 0.6 else line


def with_strays(lines, stray_lines, stray_words):
    for at in range(len(lines) + 1):
        for stray in stray_lines:
            yield "\n".join([*lines[:at], stray, *lines[at:]])
    for at, line in enumerate(lines):
        for stray in stray_words:
            yield "\n".join([*lines[:at], f"{line} {stray}", *lines[at + 1 :]])


def outcome(read, *files, **options):
    """All that a user could notice."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            model = read(*files, **options)
        except InputError as error:
            return str(error)
    return model.digest(), model.name, list(model.row_names), len(caught)
