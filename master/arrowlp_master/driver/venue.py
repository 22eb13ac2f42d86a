"""Where a solve will run, as far as its plan depends on that."""

from pathlib import Path
from typing import NamedTuple

from arrowlp_core.files.memory import total_bytes
from arrowlp_core.model.base import Model
from arrowlp_core.options import Options
from arrowlp_master.actors.actor_group import ActorGroup
from arrowlp_master.checking.scattered import scratch_parent
from arrowlp_master.cluster import capacity, default_workers


class Venue(NamedTuple):
    cores: int
    memory: float
    """Of all its machines."""
    is_ray: bool
    scratch_parent: Path | None


def venue_of(model: Model, options: Options, actors: ActorGroup | None = None) -> Venue:
    machines = capacity.memory_by_machine() if actors else None
    memory = sum(min(each, options.most_bytes) for each in machines or [total_bytes(of_process=not actors)])
    cores = actors.workers if actors else options.workers or default_workers()
    return Venue(cores, memory, actors is not None, scratch_parent(model, is_on_one_machine=machines is None))
