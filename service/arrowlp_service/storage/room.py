"""Whether there is room for a new job: on the disk, and in its owner's quota."""

import contextlib
import shutil
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from arrowlp_core.files.sizes import size_text
from arrowlp_service.contract.api_errors import ApiError, past_quota
from arrowlp_service.settings import Settings, variable
from arrowlp_service.storage.jobs import Jobs

FREE_SHARE, MOST_KEPT_FREE = 0.05, 2 << 30


class Disk(NamedTuple):
    size: int
    free: int
    min_free: int
    """What new jobs must leave, for the solutions of those that have been accepted."""


class Room:
    def __init__(self, jobs: Jobs, settings: Settings) -> None:
        self._jobs, self._settings = jobs, settings
        self._arriving: Counter[str] = Counter()

    def disk(self) -> Disk:
        size, _, free = shutil.disk_usage(self._jobs.store.folder)
        return Disk(size, free, self._settings.min_free or min(int(FREE_SHARE * size), MOST_KEPT_FREE))

    @contextlib.contextmanager
    def claim(self, owner: str, exempt: bool) -> Iterator[Callable[[int, int], None]]:
        """Gives a function that takes a request's size and how much of it is on disk, and refuses what has no room.

        An owner's requests that arrive together count together. One that is `exempt` from the quota is not kept.
        """
        claimed, quota = 0, None if exempt else self._settings.max_stored

        def require(size: int, written: int) -> None:
            nonlocal claimed
            if quota is not None and size > claimed:
                self._arriving[owner] += size - claimed
                claimed, stored = size, self._jobs.stored_bytes(owner)
                if stored + self._arriving[owner] > quota:
                    raise past_quota(stored, self._arriving[owner], quota)
            disk = self.disk()
            if disk.free - (size - written) < disk.min_free:
                raise _nearly_full(disk)

        try:
            yield require
        finally:
            self._arriving[owner] -= claimed


def _nearly_full(disk: Disk) -> ApiError:
    return ApiError(
        507,
        f"the service's disk is full, as far as this job goes: {size_text(disk.free)} are free, and "
        f"{size_text(disk.min_free)} are kept for the jobs that it has ({variable('min_free')}). "
        "Delete some jobs, or ask its operator, and then try again",
        limit="min_free",
    )
