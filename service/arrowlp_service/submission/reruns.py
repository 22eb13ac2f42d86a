"""A new job on an earlier job's model, with other options or a few other numbers."""

import asyncio
import hashlib
import itertools
from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from arrowlp_core.changes.change import by_field, on_top_of, with_weighted_costs
from arrowlp_service.contract.api_errors import ApiError, invalid, no_such_job
from arrowlp_service.contract.schemas import (
    MOST_CHANGES,
    READING_OPTIONS,
    TOO_MANY_CHANGES,
    AppliedChange,
    Changes,
    Job,
    JobOptions,
    Repair,
)
from arrowlp_service.contract.submissions import NAME_LENGTH, Intake, Rerun, Source
from arrowlp_service.storage import folders
from arrowlp_service.storage.jobs import Jobs

_BETWEEN, _LONGEST_PART = " · ", (NAME_LENGTH - 20) // 2


async def derive(jobs: Jobs, parent: Job, rerun: Rerun, folder: Path) -> Intake:
    """Links the model's files into `folder`, so that the earlier job may be deleted."""
    source = jobs.source(parent.id)
    if source is None:
        raise no_such_job()
    options, changes = _options(parent, rerun), _changes(parent, rerun)
    files = {part: name for part, name in source.files.items() if part != "warm_start"}
    own = Source(kind=source.kind, files=files, shown=source.shown, upload=source.upload or parent.id)
    try:
        await asyncio.to_thread(_share, jobs.store.job_folder(parent.id), folder, own, parent, rerun)
    except FileNotFoundError:
        raise no_such_job() from None
    return Intake(
        name=rerun.name.strip() or _name(jobs, parent, rerun, options),
        options=options,
        source=own,
        fingerprint=hashlib.sha256(f"{parent.id} {rerun.model_dump_json(exclude_unset=True)}".encode()).hexdigest(),
        parent=parent.id,
        changes=Changes.model_validate(by_field(each.plain() for each in changes)) if changes else None,
        applied_changes=changes,
        repair=Repair(rows=rerun.repair.rows) if rerun.repair else parent.repair,
    )


def _share(earlier: Path, folder: Path, source: Source, parent: Job, rerun: Rerun) -> None:
    for name in source.model_files:
        folders.share(earlier / name, folder / name)
    if parent.repair:
        own = folders.repaired_changes_file(earlier)
        latest = own if own.exists() else folders.earlier_changes_file(earlier)
        folders.share(latest, folders.earlier_changes_file(folder))
    is_same_lp = not (rerun.changes.listed() or rerun.options.model_fields_set & READING_OPTIONS)
    if rerun.repair and not rerun.repair.rows and is_same_lp:
        with suppress(FileNotFoundError):  # then the repair is the one that the user has been shown
            folders.share(folders.explanation_file(earlier), folders.earlier_explanation_file(folder))


def _changes(parent: Job, rerun: Rerun) -> list[AppliedChange]:
    if parent.repair and parent.repair.moved is None:
        raise ApiError(409, "that job has not found its repair. Wait for it, or run the infeasible job again")
    earlier, later = parent.listed_changes(), rerun.changes.listed()
    if parent.model and parent.model_kind is None:  # an earlier release has read it
        later = with_weighted_costs(later)
    open_ones = on_top_of((each.plain() for each in earlier if not each.precedes_repair), later)
    changes = [each for each in earlier if each.precedes_repair]
    changes += [AppliedChange(**each._asdict()) for each in open_ones]
    if len(changes) > MOST_CHANGES:
        raise ApiError(422, f"changes: {TOO_MANY_CHANGES}")
    return changes


def _options(parent: Job, rerun: Rerun) -> JobOptions:
    given = rerun.options.model_dump(exclude_unset=True)
    same_size = given.get("scenarios", parent.options.scenarios) == parent.options.scenarios
    has_pair = parent.solution is not None and parent.solution.gap is not None
    start = {"warm_start": parent.id if has_pair and same_size else None}
    try:
        return JobOptions.model_validate(parent.options.model_dump() | start | given)
    except ValidationError as error:
        raise invalid(error.errors(include_url=False, include_input=False)) from None


def _name(jobs: Jobs, parent: Job, rerun: Rerun, options: JobOptions) -> str:
    """The first job's, with what is new, and with a number if the owner has that name already."""
    news = ["repaired"] * bool(rerun.repair) + list(map(str, rerun.changes.listed()))
    news += [
        f"{name} {'none' if value is None else value}".lower()
        for name, value in options
        if name != "warm_start" and value != getattr(parent.options, name)
    ]
    first = parent.name.partition(_BETWEEN)[0] if parent.parent else parent.name
    more = f" and {len(news) - 1} more" * (len(news) > 1)
    name = first[:_LONGEST_PART] + _BETWEEN + (news[0] if news else "again")[: _LONGEST_PART - len(more)] + more
    taken = jobs.names_beginning(parent.owner, name)
    numbered = itertools.chain([name], (f"{name} ({number})" for number in itertools.count(2)))
    return next(each for each in numbered if each.casefold() not in taken)
