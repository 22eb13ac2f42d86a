"""The one way to start or join Ray. Importing this package does not import Ray."""

from arrowlp_core.files.cores import default_workers
from arrowlp_master.cluster.session import Session, ray_session
from arrowlp_master.cluster.surroundings import named_cluster

__all__ = ["Session", "default_workers", "named_cluster", "ray_session"]
