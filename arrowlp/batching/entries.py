"""The models of a batch: finding them, naming their results, and telling whether they have changed."""

import glob
import hashlib
import os
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from arrowlp.sources import text_bytes
from arrowlp_core.errors import InputError
from arrowlp_core.formats.split.files import MANIFEST

BYTES_PER_NONZERO = 40
_COMPANIONS = (".dec", ".tim", ".time", ".sto", ".stoch", ".sce")
_MODELS = (".mps", ".lp", ".cor", ".core")


@dataclass(frozen=True)
class Entry:
    path: str
    """As the user gave it."""
    stem: str
    """Of its result file, and of no other in the batch."""


def find_entries(words: Sequence[str], out: Path) -> list[Entry]:
    """A word that names nothing stays in the batch, to fail alone."""
    paths: dict[str, str] = {}
    for word in words:
        matches = [word] if os.path.lexists(word) else sorted(glob.glob(word, recursive=True)) or [word]
        for match in matches:
            if os.path.realpath(match) != os.path.realpath(out) or len(words) == len(matches) == 1:
                for path in _models_at(match):
                    paths.setdefault(os.path.abspath(path), path)
    if not paths:
        raise InputError(f"there is no model among {', '.join(words)}")
    return list(map(Entry, paths.values(), _distinct_stems([Path(path) for path in paths])))


def fingerprint(path: str, dec: str | None = None) -> str | None:
    """A hash of the model's files, or None if they cannot be read here."""
    main = Path(path) / MANIFEST if os.path.isdir(path) else Path(path)
    sha = hashlib.sha256()
    try:
        for file in (main, *_companions(Path(path)), *([Path(dec)] if dec else [])):
            if not file.is_file():
                return None
            with file.open("rb") as content:
                sha.update(hashlib.file_digest(content, "sha256").digest())
    except (OSError, ValueError):
        return None
    return sha.hexdigest()


def estimated_nonzeros(path: str, reading: dict[str, Any]) -> int:
    """Without reading much. A model that cannot be read counts as small: its own solve will say what is wrong."""
    from arrowlp_core.formats.reading import read

    try:
        stochastic = any(_split_name(file.name)[1] != ".dec" for file in _companions(Path(path)))
        if os.path.isdir(path) or (stochastic and reading.get("scenarios") is None):
            with warnings.catch_warnings(action="ignore"):
                return read(path, **reading).nonzeros
        return text_bytes(path) // BYTES_PER_NONZERO * int(reading["scenarios"] if stochastic else 1)
    except Exception:
        return 0


def _models_at(path: str) -> list[str]:
    """A plain folder stands for the models in it. A .dec or .sto that a pattern caught is no model."""
    if os.path.isdir(path) and not _is_split(path):
        inside = sorted(glob.glob(os.path.join(glob.escape(path), "*")))
        return [file for file in inside if _is_split(file) or _split_name(file)[1] in _MODELS] or [path]
    return [] if os.path.isfile(path) and _split_name(path)[1] in _COMPANIONS else [path]


def _is_split(path: str) -> bool:
    return os.path.isfile(os.path.join(path, MANIFEST))


def _companions(path: Path) -> Iterator[Path]:
    stem = _split_name(path.name)[0]
    for suffix in _COMPANIONS:
        for ending in (suffix, f"{suffix}.gz", suffix.upper(), f"{suffix.upper()}.gz"):
            if os.path.isfile(other := path.parent / (stem + ending)) and not os.path.isdir(path):
                yield other


def _split_name(name: str) -> tuple[str, str]:
    stem, suffix = os.path.splitext(re.sub(r"\.gz$", "", name, flags=re.IGNORECASE))
    return stem, suffix.lower()


def _distinct_stems(paths: list[Path]) -> list[str]:
    """plan.mps gives plan. Where that clashes: north-plan after its folder, else plan.mps, else with a number."""
    stems = [path.name if path.is_dir() else _split_name(path.name)[0] for path in paths]
    for clash in _clashes(stems):
        common = os.path.commonpath([paths[at].parent for at in clash])
        for at in clash:
            stems[at] = "-".join([*paths[at].parent.relative_to(common).parts, stems[at]])
    for clash in _clashes(stems):
        for at in clash:
            stems[at] += _split_name(paths[at].name)[1]
    while clashes := _clashes(stems):
        for clash in clashes:
            for number, at in enumerate(clash, start=1):
                stems[at] += f"-{number}"
    return stems


def _clashes(stems: list[str]) -> list[list[int]]:
    """In any case, as on the file systems that ignore it."""
    places = defaultdict(list)
    for at, stem in enumerate(stems):
        places[stem.casefold()].append(at)
    return [clash for clash in places.values() if len(clash) > 1]
