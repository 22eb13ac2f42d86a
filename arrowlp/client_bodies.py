"""A model as the body of a request: files as a form, and a model in memory as JSON."""

import json
import os
import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO, Literal

import httpx

from arrowlp.sources import FilePath
from arrowlp_core.errors import InputError, ModelWarning
from arrowlp_core.formats.companions import refuse_companion
from arrowlp_core.formats.reading import model_files, read
from arrowlp_core.formats.result_files import result_object
from arrowlp_core.formats.result_json import encode
from arrowlp_core.formats.smps.program import NodeNames, StochasticProgram
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.assembly import whole_problem
from arrowlp_core.model.base import Model
from arrowlp_core.model.names import NumberedNames
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import Result
from arrowlp_service.storage.reports import valid_text

CHUNK_BYTES = 1 << 20


class Body:
    """Can be sent any number of times."""

    def __init__(self, request: httpx.Request, limit: str) -> None:
        self.headers = {name: request.headers[name] for name in ("content-type", "content-length")}
        self.size, self.limit, self._stream = int(self.headers["content-length"]), limit, request.stream

    def __iter__(self) -> Iterator[bytes]:
        assert isinstance(self._stream, httpx.SyncByteStream)
        for piece in self._stream:
            for start in range(0, len(piece), CHUNK_BYTES):
                yield piece[start : start + CHUNK_BYTES]


def form_body(
    stack: ExitStack,
    path: FilePath,
    dec: FilePath | Literal[False] | None,
    options: dict[str, Any],
    name: str,
    start: Result | None,
) -> Body:
    """With the files beside the model that `read` would use. They stay open as long as `stack`."""
    refuse_companion(path)
    paths = model_files(Path(path))
    if dec is False and paths["model"].suffix.lower() == ".zip":
        raise InputError(f"a service uses the .dec in {path}, if it has one. To do without, unpack the model")
    if dec is not None:
        paths.pop("dec", None)
        paths |= {"dec": Path(dec)} if dec else {}
    files: dict[str, tuple[str, BinaryIO | bytes]] = {}
    for part, source in paths.items():
        try:
            if source.exists() and not source.is_file():
                raise InputError(f"{source} is not a regular file, and a service takes only those")
            files[part] = (os.fsencode(source.name).decode(errors="replace"), stack.enter_context(source.open("rb")))
        except OSError as error:
            raise InputError(f"cannot read {source}: {error.strerror}") from None
        except ValueError:
            raise InputError(f"{str(source)!r} is not a file's path") from None
    if start is not None:
        files["warm_start"] = ("the warm start", encode(result_object(start)))
    fields = {"options": json.dumps(options), "name": valid_text(name)}
    return Body(httpx.Request("POST", "/", data=fields, files=files), "max_upload")


def files_of(model: Model) -> str | None:
    """The core file of a stochastic program, if reading that again gives the same LP. It is far smaller than the LP."""
    if not isinstance(model, StochasticProgram) or model.core_path is None or not os.path.isfile(model.core_path):
        return None
    if not isinstance(model.col_names, NodeNames) or not isinstance(model.row_names, NodeNames):
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ModelWarning)
            again = read(model.core_path, **model.read_options)
    except InputError:
        return None
    return model.core_path if again.digest() == model.digest() else None


def least_json_bytes(model: Model) -> int:
    """Known without building the LP. With its comma, a float takes four bytes or more, and an index two."""
    return 6 * model.nonzeros + 12 * model.num_cols + 10 * model.num_rows


def as_problem(model: Model) -> Problem:
    if isinstance(model, BlockProblem):
        return whole_problem(model)
    assert isinstance(model, Problem)
    return model


def json_body(problem: Problem, options: dict[str, Any], name: str, start: Result | None) -> Body:
    """An infinite bound is written as null."""
    arrays = ("cost", "row_lower", "row_upper", "col_lower", "col_upper", "row_blocks", "col_blocks")
    fields = {field: getattr(problem, field) for field in (*arrays, "maximize", "offset")}
    fields["matrix"] = {field: getattr(problem.matrix, field) for field in ("data", "indices", "indptr")}
    for field in ("row_names", "col_names"):
        if not isinstance(names := getattr(problem, field), NumberedNames):
            fields[field] = list(names)
    submission = {"problem": fields, "options": options, "name": valid_text(name or problem.name)[:200]}
    content = encode(submission | ({} if start is None else {"warm_start": result_object(start)}))
    return Body(httpx.Request("POST", "/", content=content, headers={"content-type": "application/json"}), "max_json")
