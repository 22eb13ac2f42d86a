"""From a path to a model: which format a file has, and which files belong to it."""

import os
import re
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Any, Literal

from arrowlp_core.errors import InputError
from arrowlp_core.files.limits import Limits
from arrowlp_core.formats.archive import Archive
from arrowlp_core.formats.companions import (
    Among,
    candidates,
    companion,
    companions,
    is_smps_core,
    refuse_companion,
    stem_and_suffix,
)
from arrowlp_core.formats.dec import read_dec
from arrowlp_core.formats.mps import read_mps
from arrowlp_core.formats.packing import NETCDF_START, START_BYTES, ZIP_START
from arrowlp_core.formats.smps_list import listed_files
from arrowlp_core.formats.text import STANDARD_INPUT, Source
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem

FilePath = str | os.PathLike[str]

_LP_START = re.compile(r"\s*(\\|/[*/]|(min|max)(imi[sz]e|imum)?\b)", re.IGNORECASE)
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
    if path != STANDARD_INPUT and os.path.isdir(path):
        from arrowlp_core.formats.split import read_split

        if dec:
            raise InputError(f"{dec} cannot be used: the folder {path} is already cut into blocks")
        return read_split(path, relax=relax, scenarios=scenarios, seed=seed)
    refuse_companion(path)
    options: dict[str, Any] = {"relax": True} if relax else {}
    model: Model
    with ExitStack() as stack:
        files = _Files.at(Source(path, limits), stack)
        if smps := files.smps(time, stoch):
            from arrowlp_core.formats.smps import read_smps

            if dec:
                raise InputError(
                    f"{dec} cannot be used: {path} is a stochastic program, whose blocks are its scenarios"
                )
            core, time_file, stoch_file = smps
            model = read_smps(
                core, time=time_file, stoch=stoch_file, relax=relax, scenarios=scenarios, seed=seed, limits=limits
            )
            options |= {} if scenarios is None else {"scenarios": scenarios, "seed": seed}
            if not isinstance(model, Problem):
                where = {"path": path, "time": time, "stoch": stoch}
                where = {name: os.path.abspath(file) for name, file in where.items() if file}
                model.read_again = partial(read, **where, limits=limits, **options)  # type: ignore[arg-type]
        elif scenarios is not None:
            raise InputError(
                f"--scenarios samples a stochastic program, but {path} is no core file with a .tim and .sto beside it"
            )
        else:
            model = _read_with_blocks(files, dec, relax)
    model.read_options, model.read_seconds = options, perf_counter() - started
    return model


def model_files(path: Path) -> dict[str, Path]:
    """The files that `read` would open: "model", and the others under the names of its arguments."""
    if stem_and_suffix(path.name)[1] == ".smps":
        return listed_files(Source(path))
    return {"model": path, **companions(path)}


@dataclass(frozen=True)
class _Files:
    """A model's own file, and where its companions are."""

    model: Source
    archive: Archive | None = None

    @staticmethod
    def at(source: Source, stack: ExitStack) -> "_Files":
        if not _start(source).startswith(ZIP_START):
            return _Files(source)
        archive = Archive(source, stack.enter_context(source.open()))
        refuse_companion(archive.model())
        return _Files(archive.source(archive.model()), archive)

    @property
    def path(self) -> Path:
        return Path(self.model.path)

    @property
    def among(self) -> Among:
        return self.archive.paths if self.archive else [] if self.model.is_standard_input else None

    def source(self, path: Path) -> Source:
        return self.archive.source(path) if self.archive else Source(path, self.model.limits)

    def smps(self, time: FilePath | None, stoch: FilePath | None) -> tuple[Source, Source, Source] | None:
        """The core, time and stoch files, if the model is a stochastic program."""
        listed = listed_files(self.model) if stem_and_suffix(self.path.name)[1] == ".smps" else {}
        if not listed and time is None and stoch is None and not is_smps_core(self.path, self.among):
            return None

        def other(kind: str, given: FilePath | None) -> Source:
            if given:
                return Source(given, self.model.limits)
            return self.source(listed.get(kind) or companion(self.path, kind, self.among))

        return self.source(listed["model"]) if listed else self.model, other("time", time), other("stoch", stoch)


def _start(source: Source) -> bytes:
    return next(source.unpacked_blocks(START_BYTES), b"")


def _read_with_blocks(files: _Files, dec: FilePath | Literal[False] | None, relax: bool) -> Problem:
    source, (stem, suffix) = files.model, stem_and_suffix(files.path.name)
    if _start(source).startswith(NETCDF_START):
        from arrowlp_core.formats.modelling.network import read_network

        problem: Problem = read_network(source, relax)
        free_rows = list[str]()
    else:
        _warn_of_idle_smps(files, suffix)
        problem, free_rows = _read_problem(source, suffix, relax)
    problem.name = problem.name or stem
    if dec:
        read_dec(problem, Source(dec, source.limits), free_rows)
    elif dec is None and (beside := companions(files.path, files.among).get("dec")):
        read_dec(problem, files.source(beside), free_rows)
    return problem


def _warn_of_idle_smps(files: _Files, suffix: str) -> None:
    """Otherwise one scenario would pass for the stochastic program."""
    for kind, missing in (("stoch", ".tim"), ("time", ".sto")):
        for lone in candidates(files.path, kind, files.among)[:1]:
            reason = f"no {missing} stands beside it" if suffix == ".mps" else "a core file must be .cor, .core or .mps"
            files.model.warn(None, f"{lone.name} is ignored, because {reason}")
            return


def _read_problem(source: Source, suffix: str, relax: bool) -> tuple[Problem, list[str]]:
    """The LP, and the names of the N rows that are no part of it."""
    if _is_lp(source, suffix):
        from arrowlp_core.formats.lp import read_lp

        return read_lp(source, relax), []
    file = read_mps(source, relax)
    return file.problem, list(file.free_rows)


def _is_lp(source: Source, suffix: str) -> bool:
    """The first line decides, and the suffix where that does not."""
    _, chunk = next(source.chunks(), (0, b""))
    start = chunk.lstrip()[:100].decode(errors="ignore")
    if _LP_START.match(start) or _MPS_START.match(start):
        return _LP_START.match(start) is not None
    if suffix in (".json", ".sol"):
        raise InputError(f"{source.path} looks like a result, not a model. Name the .mps, .lp or .cor file")
    return suffix == ".lp"
