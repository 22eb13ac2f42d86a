"""A stored solution in the form that a client asks for."""

import asyncio
import contextlib
import io
import os
import weakref
import zipfile
from collections.abc import AsyncIterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from arrowlp_core.results.result import Status
from arrowlp_service.contract.schemas import Entries, Search
from arrowlp_service.contract.submissions import JSON_FILE
from arrowlp_service.processes.file_tasks import FileTasks
from arrowlp_service.processes.job_spec import StoredModel
from arrowlp_service.storage import folders
from arrowlp_service.storage.conversion import convert
from arrowlp_service.storage.search import search

SMALL_BYTES = 2 << 20
CHUNK_BYTES = 1 << 20
KEPT_SECONDS = 600
"""A converted file serves further readers for so long. It counts against no quota."""


class Exports:
    def __init__(self, file_tasks: FileTasks) -> None:
        self._file_tasks = file_tasks
        self._locks: weakref.WeakValueDictionary[Path, asyncio.Lock] = weakref.WeakValueDictionary()

    async def open(self, folder: Path, number: int, status: Status, format: str) -> BinaryIO:
        """The stored file is opened before anything is awaited, so a newer solution cannot remove it meanwhile."""
        with folders.solution_file(folder, number).open("rb", buffering=0) as stored:
            stored_status, size = _peek(stored)
            if format == "npz" and status == stored_status:
                return os.fdopen(os.dup(stored.fileno()), "rb")
            if size <= SMALL_BYTES:
                await asyncio.to_thread(convert, stored, folder, converted := io.BytesIO(), status, format)
                converted.seek(0)
                return converted
            return await self._made(
                folders.export_file(folder, number, status, format), stored, "convert", status, format
            )

    async def network(self, model: StoredModel, number: int, status: Status) -> BinaryIO:
        with folders.solution_file(model.folder, number).open("rb", buffering=0) as stored:
            path = folders.export_file(model.folder, number, status, "nc")
            return await self._made(path, stored, "network", status, model.model_dump_json())

    async def example(self, model: StoredModel, part: str) -> BinaryIO:
        with (model.folder / JSON_FILE).open("rb", buffering=0) as stored:
            return await self._made(model.folder / f"export-{part}", stored, "example", part, model.model_dump_json())

    async def _made(self, path: Path, source: BinaryIO, task: str, *arguments: str) -> BinaryIO:
        async with self._locks.setdefault(path, asyncio.Lock()):
            while True:
                try:
                    return path.open("rb")
                except FileNotFoundError:
                    source.seek(0)
                    await self._file_tasks.run(source, task, str(path), *arguments)
                    asyncio.get_running_loop().call_later(KEPT_SECONDS, lambda: path.unlink(missing_ok=True))

    async def search(self, path: Path, query: Search, other: Path | None) -> Entries:
        with path.open("rb", buffering=0) as stored, other.open("rb") if other else contextlib.nullcontext() as beside:
            if max(_peek(file)[1] for file in (stored, beside) if file) <= SMALL_BYTES:
                return await asyncio.to_thread(search, stored, path.parent, query, beside)
            arguments = str(path.parent), query.model_dump_json(), str(other or "")
            return Entries(**await self._file_tasks.run(stored, "search", *arguments))


async def chunks(file: BinaryIO) -> AsyncIterator[bytes]:
    """Closes the file."""
    with file:
        while chunk := await asyncio.to_thread(file.read, CHUNK_BYTES):
            yield chunk


def _peek(stored: BinaryIO) -> tuple[str, int]:
    """The status in the file, and its size unpacked."""
    with zipfile.ZipFile(stored) as archive, archive.open("status.npy") as member:
        found = str(np.lib.format.read_array(member)), sum(entry.file_size for entry in archive.infolist())
    stored.seek(0)
    return found
