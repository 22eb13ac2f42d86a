"""Made-up pasts in a real store, for what no test can wait for: a thousand jobs, ten thousand rounds, faults."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor

from arrowlp_service.contract.schemas import JobOptions, ModelSize, Structure
from arrowlp_service.contract.submissions import Intake, Source
from arrowlp_service.storage import folders
from arrowlp_service.storage.jobs import Jobs
from arrowlp_service.storage.store import Store

PICTURE = {"height": 2, "width": 2, "border_rows": 0, "border_cols": 1, "cells": [[0, 0, 1], [0, 1, 1], [1, 1, 1]]}


def falling(count, decades=6.0, seconds=0.5):
    """Rounds whose bounds close on 1000 at an even pace, from a gap of 1."""
    for number in range(1, count + 1):
        gap = 10 ** (-decades * number / count)
        bounds = {"lower_bound": 1000 * (1 - gap), "upper_bound": 1000.0, "gap": gap, "resolution": 1000 * gap}
        times = {"seconds": seconds * number, "block_seconds": 0.8 * seconds, "master_seconds": 0.2 * seconds}
        yield {"round": number, "phase": "optimality"} | bounds | times


def attempt(change, rounds):
    change.start()
    size = ModelSize(rows=3000, columns=5000, nonzeros=20_000, maximize=False)
    change.describe(size, Structure(blocks=10, linking_variables=4, linking_rows=0), [])
    for figures in rounds:
        change.add_round(figures)


def ended_after(count, status="round_limit"):
    return lambda change: (attempt(change, falling(count)), change.finish(status))


def with_jobs(folder, work):
    """Run `async work(jobs)` on the store, in a thread because a browser's driver may hold this one's event loop."""
    store = Store(folder)
    try:
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(asyncio.run, work(Jobs(store))).result()
    finally:
        store.close()


async def add(jobs, name, past, owner="local"):
    """The id of a new job, after `past(change)`."""
    folder = jobs.store.new_job_folder()
    folders.picture_file(folder).write_text(json.dumps(PICTURE))
    intake = Intake(name=name, options=JobOptions(), source=Source(kind="json"))
    await jobs.add(folder.name, owner, intake, None, 10_000)
    await jobs.change(folder.name, past)
    return folder.name


def write_jobs(folder, pasts):
    """From each job's name and past, its name and id."""

    async def work(jobs):
        return {name: await add(jobs, name, past) for name, past in pasts.items()}

    return with_jobs(folder, work)
