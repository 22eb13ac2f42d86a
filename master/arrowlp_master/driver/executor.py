"""Whether a solve runs on Ray, and the actors that it then gets."""

import warnings
from contextlib import ExitStack

from arrowlp_core.errors import ModelWarning
from arrowlp_core.options import Options
from arrowlp_master.actors.actor_group import ActorGroup
from arrowlp_master.cluster import default_workers, ray_session
from arrowlp_workers.deadline import Deadline

# Below these sizes an LP is solved in less time than Ray's start would save.
RAY_NONZEROS = 500_000
RAY_FILE_BYTES = 25_000_000


def wants_ray(options: Options, large: bool) -> bool:
    if options.executor != "auto" or options.address is not None:
        return options.executor != "inline"
    return large and (options.workers or default_workers()) > 1


def start_actors(stack: ExitStack, options: Options, compiled: bool) -> ActorGroup:
    own_cpus = None if options.address else options.workers or default_workers()
    preload = ["arrowlp_workers.simplex.compiling"] if compiled else []
    session = stack.enter_context(ray_session(options.address, own_cpus, preload))
    available = max(1, int(session.cpus))
    if options.workers and options.workers > available:
        message = f"the cluster has {available} CPUs, so {available} workers run instead of {options.workers}"
        warnings.warn(message, ModelWarning, stacklevel=2)
    actors = ActorGroup(min(options.workers or available, available))
    stack.callback(actors.close)
    if compiled:
        actors.warm_up()
    return actors


def wait_for_workers(actors: ActorGroup, deadline: Deadline) -> int:
    workers = actors.wait_ready(deadline)
    if deadline.passed():
        return actors.workers
    if workers < actors.workers:
        message = f"the cluster has room for {workers} of {actors.workers} workers; the others join when it has more"
        warnings.warn(message, ModelWarning, stacklevel=2)
    return workers
