"""Whether a solve runs on Ray, and the actors that it then gets."""

import warnings
from collections.abc import Sequence
from contextlib import ExitStack

from arrowlp_core.errors import InputError, ModelWarning
from arrowlp_core.options import Options
from arrowlp_master.actors.actor_group import ActorGroup
from arrowlp_master.cluster import Session, default_workers, named_cluster, ray_session
from arrowlp_master.cluster.capacity import free_cpus
from arrowlp_master.cluster.session import is_connected
from arrowlp_workers.deadline import Deadline

# Below this size an LP is solved in less time than Ray's start would save.
RAY_NONZEROS = 500_000
# Each pending actor costs Ray's head memory, and the master a look in every round.
MOST_PENDING = 1000


def wants_ray(options: Options, large: bool) -> bool:
    if options.executor != "auto" or options.address is not None or named_cluster():
        return options.executor != "inline"
    return large and (options.workers or default_workers()) > 1


def start_actors(stack: ExitStack, options: Options) -> ActorGroup:
    """By default one for each free CPU. Workers beyond those stay pending, where an autoscaler sees them."""
    session = enter_session(stack, options)
    workers = options.workers or max(1, free_cpus(session.cpus))
    if workers > session.cpus + MOST_PENDING:
        workers = session.cpus + MOST_PENDING
        message = f"the cluster has {session.cpus} CPUs, so it is asked for {workers} workers, not {options.workers}"
        warnings.warn(message, ModelWarning, stacklevel=2)
    actors = ActorGroup(workers)
    stack.callback(actors.close)
    return actors


def enter_session(stack: ExitStack, options: Options, preload: Sequence[str] = ()) -> Session:
    """On the cluster that the options name, or else the environment, or else on a private Ray."""
    named = None if options.address is not None or is_connected() else named_cluster()
    try:
        return stack.enter_context(ray_session(named or options.address, options.workers, preload))
    except InputError as error:
        if named is None:
            raise
        raise InputError(f"{error}. RAY_ADDRESS names that cluster: set it to local to solve on this machine") from None


def wait_for_workers(actors: ActorGroup, deadline: Deadline) -> int:
    workers = actors.wait_ready(deadline)
    if deadline.passed():
        return actors.workers
    if workers < actors.workers:
        message = f"the cluster has room for {workers} of {actors.workers} workers; the others join when it has more"
        warnings.warn(message, ModelWarning, stacklevel=2)
    return workers
