"""The next linking values, planned from most groups' answers while the workers do the others."""

from collections.abc import Callable

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_master.methods.cutting.level import parameters
from arrowlp_master.methods.cutting.level.lower_model import LowerModel
from arrowlp_master.methods.cutting.parameters import LATE_SHARE
from arrowlp_workers.messages import Answers, Query


class Outlook:
    """It works on a branch of the lower model, so that a round which fails leaves nothing behind."""

    def __init__(
        self,
        model: LowerModel,
        workers: int,
        point: int,
        query: Query,
        best: Floats,
        upper: float,
        room_for: Callable[[float], float],
    ) -> None:
        """`best` are the linking values whose value is `upper`. `room_for` gives the level's room for a resolution."""
        self.model, self._point, self._query = model.branch(), point, query
        self._best, self._upper, self._room_for = best, upper, room_for
        # Whole groups of the model, and about as many of the oracle's for each worker.
        wanted = round((1 - LATE_SHARE) * len(model.group_of) / workers) * workers
        self.early_groups = int(model.firsts[1 + np.abs(model.firsts[1:] - wanted).argmin()])

    def plan(self, answers: Answers) -> None:
        model, values = self.model, self._query.linking_values
        expected = model.value_at(values)
        model.add_some(self._point, self._query, 0, answers)
        # The late groups are taken to exceed their model by as much as the others did.
        guess = expected + (model.value_at(values) - expected) * len(model.group_of) / self.early_groups
        centre, upper = (values, guess) if guess < self._upper else (self._best, self._upper)
        model.minimise(max(1.0, abs(upper), abs(model.minimum.value)))
        self._resolution = upper - model.minimum.value
        self._room = self._room_for(self._resolution)
        self._next = model.next_values(centre, self._room)

    def completed(self, answers: Answers) -> LowerModel:
        """With the late groups' cuts too. Its minimum stays a bound without them."""
        late = Answers(*(part[self.early_groups :] for part in answers))
        self.model.add_some(self._point, self._query, self.early_groups, late)
        return self.model

    def next_point(self, upper: float) -> Floats | None:
        """The planned one, unless the late answers or this true upper value have spoilt it."""
        lower = self.model.minimum.value
        is_foreseen = abs(upper - lower - self._resolution) <= parameters.MISJUDGED * (upper - lower)
        is_level = self.model.value_at(self._next) <= lower + (1 + parameters.LATE_OVERSHOOT) * self._room
        return self._next if is_foreseen and is_level else None
