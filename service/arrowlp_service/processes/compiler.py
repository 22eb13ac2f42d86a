"""Compiling the block solver when the service starts, so that the first large job on a machine need not wait for it."""

import asyncio
import logging
import os

from arrowlp_service.processes.children import Child, attach

log = logging.getLogger(__name__)

LOWEST_PRIORITY = 19


async def compile_ahead() -> None:
    """No job depends on it: a worker that finds nothing in the cache compiles for itself."""
    try:
        child = await Child.start("compiler", stdin=asyncio.subprocess.DEVNULL)
    except OSError as error:
        log.warning("the block solver cannot be compiled ahead: %s", error)
        return
    try:
        done = await child.receive()
    finally:
        ending = await child.close()
    if done:
        log.info("the block solver is compiled")
    else:
        log.warning("the process that compiled the block solver %s", ending)


def main() -> None:
    send = attach()
    os.nice(LOWEST_PRIORITY)
    from arrowlp_workers.deadline import Deadline
    from arrowlp_workers.simplex.compiling import entries_by

    entries_by(Deadline())
    send({})


if __name__ == "__main__":
    main()
