"""What the service asks of a runner."""

from pathlib import Path

from pydantic import BaseModel

from arrowlp_core.changes.change import Change
from arrowlp_service.contract.schemas import JobOptions, Solution
from arrowlp_service.contract.submissions import Source


class JobSpec(BaseModel):
    folder: Path
    source: Source
    options: JobOptions
    changes: list[Change]
    reserve: Path
    """A file that only holds room on the disk."""
    workers: int
    max_unpacked: int
    max_job_time: float
    best: Solution | None
    """Of the job's earlier attempts."""
