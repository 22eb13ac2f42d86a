"""Work on a large file, done in a process that lives for it alone. The file is its standard input."""

import asyncio
import contextlib
import sys
from pathlib import Path
from typing import BinaryIO

from arrowlp_core.formats.packing import unpacked_size
from arrowlp_service.contract.api_errors import ApiError, disk_full
from arrowlp_service.processes.children import Child, Message, attach
from arrowlp_service.storage.store import is_disk_full

AT_ONCE = 2


class FileTasks:
    def __init__(self) -> None:
        self._places = asyncio.Semaphore(AT_ONCE)

    async def run(self, file: BinaryIO, *arguments: str) -> Message:
        async with self._places:
            child = await Child.start("file_tasks", *arguments, stdin=file.fileno())
            try:
                answers = await child.receive()
            finally:
                ending = await child.close()
        if not answers:
            raise ApiError(503, f"the process that worked on this request {ending}")
        if "refusal" in answers[0]:
            raise ApiError(**answers[0]["refusal"])
        return answers[0]


def _do(task: str, *arguments: str) -> Message:
    if task == "check":
        from arrowlp_service.contract.submissions import check_submission

        return {"intake": check_submission(sys.stdin.buffer.read(), int(arguments[0])).model_dump_json()}
    if task == "measure":
        return {"bytes": unpacked_size("/dev/stdin", int(arguments[0]))}
    if task == "search":
        return _search(*arguments)
    try:
        _write(task, Path(arguments[0]), *arguments[1:])
    except FileNotFoundError:
        raise ApiError(404, "the job has been deleted") from None
    except OSError as error:
        raise disk_full() if is_disk_full(error) else error from None
    return {}


def _write(task: str, path: Path, first: str, second: str) -> None:
    if task == "convert":
        from arrowlp_core.files.atomic import atomic_write
        from arrowlp_service.storage.conversion import convert

        with atomic_write(path) as target:
            return convert(sys.stdin.buffer, path.parent, target, status=first, format=second)
    from arrowlp_service.processes import model_files
    from arrowlp_service.processes.job_spec import StoredModel

    stored = StoredModel.model_validate_json(second)
    if task == "example":
        return model_files.write_example(stored, first, path)
    return model_files.write_solved_network(stored, sys.stdin.buffer, first, path)


def _search(folder: str, query: str, other: str) -> Message:
    from arrowlp_service.contract.schemas import Search
    from arrowlp_service.storage.search import search

    try:
        with open(other, "rb") if other else contextlib.nullcontext() as beside:
            return search(sys.stdin.buffer, Path(folder), Search.model_validate_json(query), beside).model_dump()
    except FileNotFoundError:
        raise ApiError(409, "other: that job's solution has just been replaced or deleted") from None


if __name__ == "__main__":
    send = attach()
    try:
        send(_do(*sys.argv[1:]))
    except ApiError as refusal:
        send({"refusal": vars(refusal)})
