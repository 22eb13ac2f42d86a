"""The models of a batch: finding them, naming their results, and telling whether they have changed."""

import contextlib
import glob
import hashlib
import os
import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from arrowlp_core.errors import InputError
from arrowlp_core.formats.companions import MODEL_SUFFIXES, is_companion, stem_and_suffix
from arrowlp_core.formats.packing import estimated_size
from arrowlp_core.formats.reading import model_files, read
from arrowlp_core.formats.result_files import FORMATS
from arrowlp_core.formats.split.files import BORDER, MANIFEST, SUBFOLDERS
from arrowlp_core.formats.table_files import TABLE_FORMATS
from arrowlp_core.formats.text import STANDARD_INPUT

BYTES_PER_NONZERO = 40
_OUTPUTS = [f".{format}" for format in (*FORMATS, *TABLE_FORMATS)]
_MODELS = (*MODEL_SUFFIXES, ".zip")


@dataclass(frozen=True)
class Entry:
    path: str
    """As the user gave it."""
    stem: str
    """Of its result file, and of no other in the batch."""


def find_entries(words: Sequence[str], out: Path) -> list[Entry]:
    """A word that names nothing stays in the batch, to fail alone."""
    if STANDARD_INPUT in words:
        raise InputError("a batch cannot read standard input: name the models' files")
    paths: dict[str, str] = {}
    for word in words:
        found = [] if os.path.lexists(word) else sorted(glob.glob(word, recursive=True))
        for match in found or [word]:
            if not _is_clutter(match, out):
                for path in _models_at(match, named=not found):
                    paths.setdefault(os.path.abspath(path), path)
    for path in [path for path in paths if stem_and_suffix(path)[1] == ".smps"]:
        with contextlib.suppress(InputError):  # the list stands for its core file, unless it is faulty
            core = os.path.abspath(model_files(Path(path))["model"])
            if core != path:
                paths.pop(core, None)
    if not paths:
        raise InputError(f"there is no model among {', '.join(words)}")
    return list(map(Entry, paths.values(), _distinct_stems([Path(path) for path in paths])))


def fingerprint(path: str, dec: str | None = None) -> str | None:
    """A hash of the model's files, or None if they cannot be read here."""
    sha = hashlib.sha256()
    try:
        files = {"model": Path(path) / MANIFEST} if os.path.isdir(path) else model_files(Path(path))
        for file in (*files.values(), *([Path(dec)] if dec else [])):
            if not file.is_file():
                return None
            with file.open("rb") as content:
                sha.update(hashlib.file_digest(content, "sha256").digest())
    except (InputError, OSError, ValueError):
        return None
    return sha.hexdigest()


def estimated_nonzeros(path: str, reading: dict[str, Any]) -> int:
    """Without reading much. A model that cannot be read counts as small: its own solve will say what is wrong."""
    try:
        stochastic = "stoch" in model_files(Path(path))
        if os.path.isdir(path) or (stochastic and reading.get("scenarios") is None):
            with warnings.catch_warnings(action="ignore"):
                return read(path, **reading).nonzeros
        core = model_files(Path(path))["model"]
        return estimated_size(core) // BYTES_PER_NONZERO * int(reading["scenarios"] if stochastic else 1)
    except Exception:
        return 0


def _models_at(path: str, named: bool) -> list[str]:
    """A plain folder stands for the models in it, and fails without any if `named`. A .dec or .sto is no model."""
    if os.path.isdir(path) and not _is_split(path):
        return _models_in(path) or ([path] if named else [])
    return [] if os.path.isfile(path) and is_companion(Path(path)) else [path]


def _models_in(folder: str) -> list[str]:
    inside = sorted(glob.glob(os.path.join(glob.escape(folder), "*")))
    return [file for file in inside if _is_split(file) or stem_and_suffix(file)[1] in _MODELS]


def _is_split(path: str | Path) -> bool:
    return os.path.isfile(os.path.join(path, MANIFEST))


def _is_clutter(path: str, out: Path) -> bool:
    """What a `*`, the shell's or ours, catches beside the models: this batch's output, or part of a split folder."""
    if os.path.isdir(path) and os.path.realpath(path) == os.path.realpath(out):
        return not _is_split(path) and not _models_in(path)
    if stem_and_suffix(os.path.basename(path))[1] in _MODELS:
        return False
    folder = Path(path).absolute().parent
    if os.path.isfile(path) and os.path.realpath(folder) == os.path.realpath(out):
        return Path(path).suffix in _OUTPUTS
    split = next((each for each in (Path(path), folder) if each.name in SUBFOLDERS), None)
    return (split is not None and _is_split(split.parent)) or (
        Path(path).name in (MANIFEST, BORDER) and _is_split(folder)
    )


def _distinct_stems(paths: list[Path]) -> list[str]:
    """plan.mps gives plan. Where that clashes: north-plan after its folder, else plan.mps, else with a number."""
    stems = [path.name if path.is_dir() else stem_and_suffix(path.name)[0] for path in paths]
    for clash in _clashes(stems):
        common = os.path.commonpath([paths[at].parent for at in clash])
        for at in clash:
            stems[at] = "-".join([*paths[at].parent.relative_to(common).parts, stems[at]])
    for clash in _clashes(stems):
        for at in clash:
            stems[at] += stem_and_suffix(paths[at].name)[1]
    return numbered_apart(stems)


def numbered_apart(stems: list[str]) -> list[str]:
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
