"""The files that a job makes in its folder. A solution's never change; the job's record names the current one."""

import contextlib
import re
import shutil
from pathlib import Path

from arrowlp_core.files.atomic import atomic_write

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


def explanation_file(folder: Path) -> Path:
    return folder / "explanation.json"


def earlier_changes_file(folder: Path) -> Path:
    """All changes up to the end of an earlier job's repair. They may be too many for a job's record."""
    return folder / "earlier-changes.json"


def repaired_changes_file(folder: Path) -> Path:
    """Likewise up to the end of this job's own."""
    return folder / "repaired-changes.json"


def earlier_explanation_file(folder: Path) -> Path:
    """That of the infeasible job which this one repairs."""
    return folder / "earlier-explanation.json"


def prune(folder: Path, current: int) -> None:
    """Remove what solution `current` has superseded. The latest earlier pairs stay, for streams that lag behind."""
    for path in _superseded(folder, current):
        path.unlink(missing_ok=True)


def make_room(folder: Path, current: int) -> None:
    """Remove all that the job can do without."""
    for path in [*_superseded(folder, current, room=0), *folder.glob("export-*")]:
        path.unlink(missing_ok=True)


def lasting_sizes(folder: Path, current: int) -> dict[str, int]:
    """By name, the bytes of the files that stay while solution `current` is the best."""
    passing, sizes = set(_superseded(folder, current)), {}
    with contextlib.suppress(FileNotFoundError):
        for path in set(folder.iterdir()) - passing:
            if not path.name.startswith((".", "export-")):
                with contextlib.suppress(FileNotFoundError):
                    files = path.iterdir() if path.is_dir() else [path]  # a checkpoint may have a folder of pieces
                    sizes[path.name] = sum(each.stat().st_size for each in files)
    return sizes


def _superseded(folder: Path, current: int, room: int = EARLIER_PAIRS_BYTES) -> list[Path]:
    found = []
    with contextlib.suppress(FileNotFoundError):
        matches = filter(None, (_NUMBERED.fullmatch(path.name) for path in folder.iterdir()))
        earlier = [(int(match[2]), match[1], folder / match[0]) for match in matches if int(match[2]) < current]
        for _, kind, path in sorted(earlier, reverse=True):
            if kind == "solution":
                room -= path.stat().st_size
            if kind != "solution" or room < 0:
                found.append(path)
    return found


def share(source: Path, target: Path) -> None:
    """Give a file that never changes a second name, or copy it where the file system has no hard links."""
    try:
        target.hardlink_to(source)
    except OSError:
        with source.open("rb") as content, atomic_write(target) as copy:
            shutil.copyfileobj(content, copy)


def remove_drafts(folder: Path) -> None:
    """What a killed runner was writing."""
    for path in folder.glob(".*.tmp"):
        path.unlink(missing_ok=True)
