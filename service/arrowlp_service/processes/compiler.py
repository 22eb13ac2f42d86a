"""Compiling the kernels when the service starts, so that the first large job on a machine need not wait for it."""

import asyncio
import logging
import os

from arrowlp_service.processes.children import Child, attach

log = logging.getLogger(__name__)

LOWEST_PRIORITY = 19


async def compile_ahead() -> None:
    """No job depends on it: HiGHS does the work until the cache has them."""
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
    from arrowlp_workers.compiling import compile_all

    compile_all()
    send({})


if __name__ == "__main__":
    main()
