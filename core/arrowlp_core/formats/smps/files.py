"""Finding the time and stoch files that belong to a core file."""

import os
from pathlib import Path

from arrowlp_core.errors import InputError

_SUFFIXES = {"time": (".tim", ".time"), "stoch": (".sto", ".stoch", ".sce")}


def companion(core: Path, kind: str) -> Path:
    found = _candidates(core, kind)
    if not found:
        names = " or ".join(_parts(core.name)[0] + suffix for suffix in _SUFFIXES[kind])
        raise InputError(f"{core}: no {kind} file stands beside this core file. It must be called {names}")
    if len(found) > 1:
        raise InputError(f"{core}: {found[0].name} and {found[1].name} could each be the {kind} file. Move one away")
    return found[0]


def _candidates(core: Path, kind: str) -> list[Path]:
    stem = _parts(core.name)[0]
    try:
        names = sorted(name for name in os.listdir(core.parent) if _parts(name)[1] in _SUFFIXES[kind])
    except OSError:
        return []
    exact = [name for name in names if _parts(name)[0] == stem]
    chosen = exact or [name for name in names if _parts(name)[0].lower() == stem.lower()]
    # Unpacking often leaves the packed file behind.
    return [core.with_name(name) for name in chosen if not (name.lower().endswith(".gz") and name[:-3] in chosen)]


def _parts(name: str) -> tuple[str, str]:
    stem, suffix = os.path.splitext(name[:-3] if name.lower().endswith(".gz") else name)
    return stem, suffix.lower()
