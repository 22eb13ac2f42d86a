"""The files that belong to a model: its .dec, or the time and stoch files of an SMPS core."""

import os
from pathlib import Path

from arrowlp_core.errors import InputError

SUFFIXES = {"dec": (".dec",), "time": (".tim", ".time"), "stoch": (".sto", ".stoch", ".sce")}


def companions(model: Path) -> dict[str, Path]:
    """Those that stand beside the model, under the names of `read`'s arguments."""
    kinds = ("time", "stoch") if is_smps_core(model) else ("dec",)
    return {kind: companion(model, kind) for kind in kinds if candidates(model, kind)}


def is_companion(path: Path) -> bool:
    return any(stem_and_suffix(path.name)[1] in suffixes for suffixes in SUFFIXES.values())


def refuse_companion(path: str | os.PathLike[str]) -> None:
    if is_companion(Path(path)):
        raise InputError(f"{path} only accompanies a model. Name the model's own file: .mps, .lp or .cor")


def is_smps_core(path: Path) -> bool:
    suffix = stem_and_suffix(path.name)[1]
    if suffix == ".mps":
        return bool(candidates(path, "time") and candidates(path, "stoch"))
    return suffix in (".cor", ".core")


def companion(model: Path, kind: str) -> Path:
    found = candidates(model, kind)
    if not found:
        names = " or ".join(stem_and_suffix(model.name)[0] + suffix for suffix in SUFFIXES[kind])
        raise InputError(f"{model}: no {kind} file stands beside this core file. It must be called {names}")
    if len(found) > 1:
        raise InputError(f"{model}: {found[0].name} and {found[1].name} could each be the {kind} file. Move one away")
    return found[0]


def candidates(model: Path, kind: str) -> list[Path]:
    stem = stem_and_suffix(model.name)[0]
    try:
        names = sorted(name for name in os.listdir(model.parent) if name.lower().startswith(stem.lower()))
    except OSError:
        return []
    stems = {name: parts[0] for name in names if (parts := stem_and_suffix(name))[1] in SUFFIXES[kind]}
    chosen = [name for name in stems if stems[name] == stem]
    if not chosen and kind != "dec":  # old collections mix SSN.COR with ssn.tim
        chosen = [name for name in stems if stems[name].lower() == stem.lower()]
    # Unpacking often leaves the packed file behind.
    return [model.with_name(name) for name in chosen if not (name.lower().endswith(".gz") and name[:-3] in chosen)]


def stem_and_suffix(name: str) -> tuple[str, str]:
    stem, suffix = os.path.splitext(name[:-3] if name.lower().endswith(".gz") else name)
    return stem, suffix.lower()
