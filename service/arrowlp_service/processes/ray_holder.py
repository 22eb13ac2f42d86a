"""The process that holds the service's Ray, or its connection to a cluster, and reports that it is well."""

import os
import select
import sys
from contextlib import ExitStack

from arrowlp_core.errors import InputError
from arrowlp_master.cluster import Session, ray_session
from arrowlp_master.cluster.driver import require_reachable
from arrowlp_service.processes.children import Send, attach

BEAT_SECONDS = 0.5


def main(address: str, cpus: str) -> None:
    send = attach()
    # Never unwound: to leave a Ray that has died takes minutes, and a private one clears up when this process ends.
    held = ExitStack()
    try:
        _beat(send, held.enter_context(ray_session(address or None, int(cpus) or None)))
    except Exception as error:
        send({"error": str(error).strip().partition("\n")[0], "bad_input": isinstance(error, InputError)})
    os._exit(0)


def _beat(send: Send, session: Session) -> None:
    import ray

    while True:
        require_reachable(session.address)
        ray.put(None)  # fails if this machine's node is gone
        cpus = int(ray.cluster_resources().get("CPU", session.cpus))
        send({"address": session.address, "cpus": cpus, "environment": dict(session.environment)})
        if select.select([sys.stdin], [], [], BEAT_SECONDS)[0]:
            return


if __name__ == "__main__":
    main(*sys.argv[1:])
