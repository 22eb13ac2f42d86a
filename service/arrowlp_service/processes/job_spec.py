"""What the service asks of a runner."""

from pathlib import Path

from pydantic import BaseModel

from arrowlp_service.contract.schemas import AppliedChange, JobOptions, Repair, Solution
from arrowlp_service.contract.submissions import Source


class StoredModel(BaseModel):
    """All that it takes to read a job's model as it was sent."""

    folder: Path
    source: Source
    options: JobOptions
    max_unpacked: int


class JobSpec(StoredModel):
    changes: list[AppliedChange]
    repair: Repair | None
    reserve: Path
    """A file that only holds room on the disk."""
    workers: int
    max_job_time: float
    best: Solution | None
    """Of the job's earlier attempts."""
