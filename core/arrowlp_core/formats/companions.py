"""The files that belong to a model: its .dec, or the time and stoch files of an SMPS core.

They are looked for in the model's folder, or `among` the paths of an archive.
"""

import os
from collections.abc import Sequence
from pathlib import Path

from arrowlp_core.errors import InputError
from arrowlp_core.formats.packing import without_packing

MODEL_SUFFIXES = (".mps", ".lp", ".cor", ".core", ".smps", ".nc")
SUFFIXES = {"dec": (".dec",), "time": (".tim", ".time"), "stoch": (".sto", ".stoch", ".sce")}

Among = Sequence[Path] | None


def companions(model: Path, among: Among = None) -> dict[str, Path]:
    """Those that stand beside the model, under the names of `read`'s arguments."""
    if stem_and_suffix(model.name)[1] in (".zip", ".nc"):  # these are whole in themselves
        return {}
    kinds = ("time", "stoch") if is_smps_core(model, among) else ("dec",)
    return {kind: companion(model, kind, among) for kind in kinds if candidates(model, kind, among)}


def is_companion(path: Path) -> bool:
    return any(stem_and_suffix(path.name)[1] in suffixes for suffixes in SUFFIXES.values())


def refuse_companion(path: str | os.PathLike[str]) -> None:
    if is_companion(Path(path)):
        raise InputError(f"{path} only accompanies a model. Name the model's own file: .mps, .lp or .cor")


def is_smps_core(path: Path, among: Among = None) -> bool:
    suffix = stem_and_suffix(path.name)[1]
    if suffix == ".mps":
        return bool(candidates(path, "time", among) and candidates(path, "stoch", among))
    return suffix in (".cor", ".core")


def companion(model: Path, kind: str, among: Among = None) -> Path:
    found = candidates(model, kind, among)
    if not found:
        names = " or ".join(stem_and_suffix(model.name)[0] + suffix for suffix in SUFFIXES[kind])
        raise InputError(f"{model}: no {kind} file stands beside this core file. It must be called {names}")
    if len(found) > 1:
        raise InputError(f"{model}: {found[0].name} and {found[1].name} could each be the {kind} file. Move one away")
    return found[0]


def candidates(model: Path, kind: str, among: Among = None) -> list[Path]:
    """An archive holds one model, so there a companion may have any stem, if none has the model's."""
    stem = stem_and_suffix(model.name)[0]
    found = [
        path
        for path in (_starting_with(stem, model.parent) if among is None else among)
        if stem_and_suffix(path.name)[1] in SUFFIXES[kind]
    ]
    chosen = [path for path in found if stem_and_suffix(path.name)[0] == stem]
    if not chosen and kind != "dec":  # old collections mix SSN.COR with ssn.tim
        chosen = [path for path in found if stem_and_suffix(path.name)[0].lower() == stem.lower()]
    if not chosen and among is not None:
        chosen = found
    # Unpacking often leaves the packed file behind.
    plain = {path for path in chosen if without_packing(path.name) == path.name}
    return [path for path in chosen if path in plain or path.with_name(without_packing(path.name)) not in plain]


def stem_and_suffix(name: str) -> tuple[str, str]:
    stem, suffix = os.path.splitext(without_packing(name))
    return stem, suffix.lower()


def _starting_with(stem: str, folder: Path) -> list[Path]:
    try:
        return [folder / name for name in sorted(os.listdir(folder)) if name.lower().startswith(stem.lower())]
    except OSError:
        return []
