"""Libraries that only some uses need."""

import contextlib
from collections.abc import Iterator

from arrowlp_core.errors import InputError


class MissingLibrary(InputError, ModuleNotFoundError):
    """The commands and the service report it as bad input, and Python code may catch it as a failed import."""


@contextlib.contextmanager
def needing(purpose: str, *libraries: str) -> Iterator[None]:
    """Around the imports of the libraries."""
    try:
        yield
    except ModuleNotFoundError as error:
        if (missing := (error.name or "").partition(".")[0]) not in libraries:
            raise
        refusal = MissingLibrary(f"{purpose} needs {missing}: pip install {' '.join(libraries)}")
        refusal.name = missing
        raise refusal from None
