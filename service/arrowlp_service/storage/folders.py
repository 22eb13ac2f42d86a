"""The files that a job makes in its folder. A solution's never change; the job's record names the current one."""

import contextlib
import re
from pathlib import Path

EARLIER_PAIRS_BYTES = 16 << 20
_NUMBERED = re.compile(r"(solution|report|export)-([0-9]+)\..+")


def solution_file(folder: Path, number: int) -> Path:
    return folder / f"solution-{number}.npz"


def report_file(folder: Path, number: int) -> Path:
    return folder / f"report-{number}.json"


def export_file(folder: Path, number: int, status: str, format: str) -> Path:
    """A copy in another form, which can be made again."""
    return folder / f"export-{number}.{status}.{format}"


def warm_start_file(folder: Path) -> Path:
    return folder / "warm-start.npz"


def picture_file(folder: Path) -> Path:
    return folder / "picture.json"


def prune(folder: Path, current: int) -> None:
    """Remove what solution `current` has superseded. The latest earlier pairs stay, for streams that lag behind."""
    with contextlib.suppress(FileNotFoundError):
        matches = filter(None, (_NUMBERED.fullmatch(path.name) for path in folder.iterdir()))
        earlier = [(int(match[2]), match[1], folder / match[0]) for match in matches if int(match[2]) < current]
        room = EARLIER_PAIRS_BYTES
        for _, kind, path in sorted(earlier, reverse=True):
            if kind == "solution":
                room -= path.stat().st_size
            if kind != "solution" or room < 0:
                path.unlink(missing_ok=True)


def remove_drafts(folder: Path) -> None:
    """What a killed runner was writing."""
    for path in folder.glob(".*.tmp"):
        path.unlink(missing_ok=True)
