"""What arrowlp raises and warns of."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A model, file or option that cannot be used. The message says what is wrong, where, and what to do."""


class ModelWarning(UserWarning):
    """The model was read, but in a way that its author may not expect."""


@contextmanager
def errors_in(place: str) -> Iterator[None]:
    """The message of an `InputError` from within begins with this place."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
