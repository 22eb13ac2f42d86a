"""Building all scenarios, in their order: here while that is quick, and else as Ray tasks."""

import time
import warnings
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack
from functools import partial
from typing import Any

import cloudpickle

from arrowlp.scenarios.recipe import Built, FirstStage, Recipe
from arrowlp.scenarios.store import portable
from arrowlp_core.deadline import Deadline, in_background
from arrowlp_core.errors import ModelWarning
from arrowlp_core.options import Options

# Ray repays its start if the scenarios that are left would take so long here, going by the first seconds.
RAY_SECONDS, TRIAL_SECONDS = 20.0, 1.0
# A task has at most so many scenarios, and so many bytes of them. Each CPU gets several tasks.
MOST_PER_TASK, TASK_BYTES, TASKS_PER_CPU = 100, 20_000_000, 4

Labelled = Sequence[tuple[str, Any]]


class Builder:
    def __init__(self, stack: ExitStack, options: Options, deadline: Deadline) -> None:
        """A Ray that it starts lasts as long as `stack`, and so serves the solve too."""
        self._stack, self._options, self._deadline = stack, options, deadline

    def built(self, recipe: Recipe, first: FirstStage, scenarios: Labelled, bytes_each: int) -> Iterator[Built]:
        from arrowlp_master.driver.executor import wants_ray

        began, may_use_ray, done = time.monotonic(), True, 0
        while done < len(scenarios):
            self._deadline.enforce()
            gone = time.monotonic() - began
            is_long = gone > TRIAL_SECONDS and gone * (len(scenarios) - done) > RAY_SECONDS * done
            if may_use_ray and wants_ray(self._options, is_long):
                for built in self._on_ray(recipe, first, scenarios[done:], bytes_each):
                    done += 1
                    yield built
                may_use_ray = False
            else:
                yield recipe.built(first, *scenarios[done])
                done += 1

    def _on_ray(self, recipe: Recipe, first: FirstStage, scenarios: Labelled, bytes_each: int) -> Iterator[Built]:
        """It ends early where a task fails."""
        if (pickled := portable(recipe.build, (recipe, first))) is None:
            return _warn("build cannot be pickled")
        from arrowlp.batching.cluster import TaskCluster

        cluster = TaskCluster(self._stack, self._options, [], self._deadline.stop)
        import ray

        size = max(1, min(MOST_PER_TASK, TASK_BYTES // bytes_each, len(scenarios) // (TASKS_PER_CPU * cluster.cpus())))
        waiting = deque(scenarios[at : at + size] for at in range(0, len(scenarios), size))
        reference, running = ray.put(pickled), deque[tuple[Labelled, Future[Any]]]()

        def run(some: Labelled) -> Any:
            return cluster.run(_build_as_task, reference, portable(recipe.build, some))[0]

        while waiting or running:
            while waiting and len(running) < 2 * cluster.cpus():
                running.append((some := waiting.popleft(), in_background(partial(run, some))))
            some, future = running.popleft()
            try:
                found = self._deadline.result(future)
            except Exception as error:
                self._deadline.enforce()
                found = recipe.several(first, some)  # a fault of the modeller's is raised here, with its own traceback
                _warn(f"Ray's workers could not build them ({str(error).strip().splitlines()[-1]})")
                waiting.clear()
                running.clear()
            yield from found


def _build_as_task(pickled: bytes, scenarios: bytes) -> list[Built]:
    recipe, first = cloudpickle.loads(pickled)
    return list(recipe.several(first, cloudpickle.loads(scenarios)))


def _warn(reason: str) -> None:
    warnings.warn(f"the scenarios are built in this process, one by one: {reason}", ModelWarning, stacklevel=2)
