"""A new job on an earlier job's model, with other options or a few other numbers."""

import asyncio
import hashlib
from pathlib import Path

from pydantic import ValidationError

from arrowlp_service.contract.api_errors import invalid, no_such_job
from arrowlp_service.contract.schemas import Changes, Job, JobOptions
from arrowlp_service.contract.submissions import Intake, Rerun, Source
from arrowlp_service.storage import folders
from arrowlp_service.storage.jobs import Jobs


async def derive(jobs: Jobs, parent: Job, rerun: Rerun, folder: Path) -> Intake:
    """Links the model's files into `folder`, so that the earlier job may be deleted."""
    source = jobs.source(parent.id)
    if source is None:
        raise no_such_job()
    options, changes = _merged(parent, rerun)
    files = {part: name for part, name in source.files.items() if part != "warm_start"}
    own = Source(kind=source.kind, files=files, shown=source.shown, upload=source.upload or parent.id)
    for name in own.model_files:
        try:
            await asyncio.to_thread(folders.share, jobs.store.job_folder(parent.id) / name, folder / name)
        except FileNotFoundError:
            raise no_such_job() from None
    fingerprint = hashlib.sha256(f"{parent.id} {rerun.model_dump_json(exclude_unset=True)}".encode()).hexdigest()
    name = rerun.name.strip() or parent.name
    return Intake(name=name, options=options, source=own, fingerprint=fingerprint, parent=parent.id, changes=changes)


def _merged(parent: Job, rerun: Rerun) -> tuple[JobOptions, Changes | None]:
    given = rerun.options.model_dump(exclude_unset=True)
    same_size = given.get("scenarios", parent.options.scenarios) == parent.options.scenarios
    has_pair = parent.solution is not None and parent.solution.gap is not None
    start = {"warm_start": parent.id if has_pair and same_size else None}
    earlier = (parent.changes or Changes()).model_dump()
    changes = {field: earlier[field] | values for field, values in rerun.changes.model_dump().items()}
    try:
        options = JobOptions.model_validate(parent.options.model_dump() | start | given)
        return options, Changes(**changes) if any(changes.values()) else None
    except ValidationError as error:
        raise invalid(error.errors(include_url=False, include_input=False)) from None
