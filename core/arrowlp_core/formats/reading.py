"""From a path to a model: which format a file has, and which files belong to it."""

import os
import re
from pathlib import Path
from time import perf_counter
from typing import Any, Literal

from arrowlp_core.errors import InputError
from arrowlp_core.files.limits import Limits
from arrowlp_core.formats.companions import candidates, companions, is_smps_core, refuse_companion, stem_and_suffix
from arrowlp_core.formats.dec import read_dec
from arrowlp_core.formats.mps import read_mps
from arrowlp_core.formats.text import Source
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem

FilePath = str | os.PathLike[str]

_LP_START = re.compile(r"\s*(\\|(min|max)(imi[sz]e|imum)?\b)", re.IGNORECASE)
_MPS_START = re.compile(r"\s*(\*|(name|rows|objsense?|objname)(\s|$))", re.IGNORECASE)


def read(
    path: FilePath,
    *,
    dec: FilePath | Literal[False] | None = None,
    relax: bool = False,
    scenarios: int | None = None,
    seed: int = 0,
    limits: Limits | None = None,
    time: FilePath | None = None,
    stoch: FilePath | None = None,
) -> Model:
    """`dec`, `time` and `stoch` are looked for beside the model unless they are given. `dec=False` uses none."""
    started, limits = perf_counter(), limits or Limits()
    if "\0" in os.fspath(path) or not os.fspath(path):
        raise InputError(f"{os.fspath(path)!r} is not a file's path")
    if dec == "":
        raise InputError("the .dec file's path is empty")
    if os.path.isdir(path):
        from arrowlp_core.formats.split import read_split

        if dec:
            raise InputError(f"{dec} cannot be used: the folder {path} is already cut into blocks")
        return read_split(path, relax=relax, scenarios=scenarios, seed=seed)
    stem, suffix = stem_and_suffix(Path(path).name)
    refuse_companion(path)
    options: dict[str, Any] = {"relax": True} if relax else {}
    model: Model
    if time is not None or stoch is not None or is_smps_core(Path(path)):
        from arrowlp_core.formats.smps import read_smps

        if dec:
            raise InputError(f"{dec} cannot be used: {path} is a stochastic program, whose blocks are its scenarios")
        model = read_smps(
            Path(path), time=time, stoch=stoch, relax=relax, scenarios=scenarios, seed=seed, limits=limits
        )
        options |= {} if scenarios is None else {"scenarios": scenarios, "seed": seed}
    else:
        if scenarios is not None and os.path.exists(path):
            raise InputError(
                f"--scenarios samples a stochastic program, but {path} is no core file with a .tim and .sto beside it"
            )
        source = Source(path, limits)
        _warn_of_idle_smps(source, suffix)
        problem, free_rows = _read_problem(source, suffix, relax)
        problem.name = problem.name or stem
        if blocks := companions(Path(path)).get("dec") if dec is None else dec:
            read_dec(problem, Source(blocks, limits), free_rows)
        model = problem
    model.read_options, model.read_seconds = options, perf_counter() - started
    return model


def _warn_of_idle_smps(source: Source, suffix: str) -> None:
    """Otherwise one scenario would pass for the stochastic program."""
    for kind, missing in (("stoch", ".tim"), ("time", ".sto")):
        for lone in candidates(Path(source.path), kind)[:1]:
            reason = f"no {missing} stands beside it" if suffix == ".mps" else "a core file must be .cor, .core or .mps"
            source.warn(None, f"{lone.name} is ignored, because {reason}")
            return


def _read_problem(source: Source, suffix: str, relax: bool) -> tuple[Problem, list[str]]:
    """The LP, and the names of the N rows that are no part of it."""
    if _is_lp(source, suffix):
        from arrowlp_core.formats.lp import read_lp

        return read_lp(source, relax), []
    file = read_mps(source, relax)
    return file.problem, list(file.free_rows)


def _is_lp(source: Source, suffix: str) -> bool:
    """The first line decides, and the suffix where that does not. A pipe can be read only once."""
    if os.path.isfile(source.path):
        _, chunk = next(source.chunks(), (0, b""))
        start = chunk.lstrip()[:100].decode(errors="ignore")
        if _LP_START.match(start) or _MPS_START.match(start):
            return _LP_START.match(start) is not None
        if suffix in (".json", ".sol"):
            raise InputError(f"{source.path} looks like a result, not a model. Name the .mps, .lp or .cor file")
    return suffix == ".lp"
