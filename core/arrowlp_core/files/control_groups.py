"""The control groups that limit this process. A container has one at its root, and Slurm one further up the tree."""

from collections.abc import Iterator
from pathlib import Path

ROOT, MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def groups_of(controller: str, root: Path = ROOT, membership: Path = MEMBERSHIP) -> Iterator[tuple[int, Path]]:
    """The version and the folder of this process's groups, and of all above them. Some folders may not exist."""
    try:
        lines = membership.read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, name = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            version, mount, group = (1, root / controller, name) if controllers else (2, root, name)
            path = Path(group.lstrip("/"))
            yield from ((version, mount / folder) for folder in (path, *path.parents))
