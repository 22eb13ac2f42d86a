"""A new job on an earlier job's model, with other options or a few other numbers."""

import asyncio
import hashlib
from pathlib import Path

from pydantic import ValidationError

from arrowlp_core.changes.change import by_field, on_top_of
from arrowlp_service.contract.api_errors import ApiError, invalid, no_such_job
from arrowlp_service.contract.schemas import MOST_CHANGES, TOO_MANY_CHANGES, AppliedChange, Changes, Job, JobOptions
from arrowlp_service.contract.submissions import Intake, Rerun, Source
from arrowlp_service.storage import folders
from arrowlp_service.storage.jobs import Jobs


async def derive(jobs: Jobs, parent: Job, rerun: Rerun, folder: Path) -> Intake:
    """Links the model's files into `folder`, so that the earlier job may be deleted."""
    source = jobs.source(parent.id)
    if source is None:
        raise no_such_job()
    options, changes = _options(parent, rerun), on_top_of(parent.listed_changes(), rerun.changes.listed())
    if len(changes) > MOST_CHANGES:
        raise ApiError(422, f"changes: {TOO_MANY_CHANGES}")
    files = {part: name for part, name in source.files.items() if part != "warm_start"}
    own = Source(kind=source.kind, files=files, shown=source.shown, upload=source.upload or parent.id)
    for name in own.model_files:
        try:
            await asyncio.to_thread(folders.share, jobs.store.job_folder(parent.id) / name, folder / name)
        except FileNotFoundError:
            raise no_such_job() from None
    fingerprint = hashlib.sha256(f"{parent.id} {rerun.model_dump_json(exclude_unset=True)}".encode()).hexdigest()
    name = rerun.name.strip() or parent.name
    intake = Intake(name=name, options=options, source=own, fingerprint=fingerprint, parent=parent.id)
    intake.changes = Changes.model_validate(by_field(changes)) if changes else None
    intake.applied_changes = [AppliedChange(**change._asdict()) for change in changes]
    return intake


def _options(parent: Job, rerun: Rerun) -> JobOptions:
    given = rerun.options.model_dump(exclude_unset=True)
    same_size = given.get("scenarios", parent.options.scenarios) == parent.options.scenarios
    has_pair = parent.solution is not None and parent.solution.gap is not None
    start = {"warm_start": parent.id if has_pair and same_size else None}
    try:
        return JobOptions.model_validate(parent.options.model_dump() | start | given)
    except ValidationError as error:
        raise invalid(error.errors(include_url=False, include_input=False)) from None
