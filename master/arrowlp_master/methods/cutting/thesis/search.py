"""Chapter 5 of Cox (2011): NERML or the ellipsoid method on the induced problem, with one weight for each point."""

import math

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.certificates.best_weights import best_weights
from arrowlp_core.certificates.ellipsoid import Ellipsoid
from arrowlp_core.certificates.euclidean import Box
from arrowlp_core.certificates.nerml import Nerml
from arrowlp_core.certificates.run import highest
from arrowlp_core.model.arrow import Border
from arrowlp_core.results.result import Certificate
from arrowlp_master.checking.scattered import Vector
from arrowlp_master.methods.cutting import parameters as shared
from arrowlp_master.methods.cutting.artificial_bounds import ArtificialBounds, ArtificialTerms
from arrowlp_master.methods.cutting.oracle import Oracle
from arrowlp_master.methods.cutting.search import Search
from arrowlp_master.methods.cutting.thesis import parameters
from arrowlp_master.methods.cutting.thesis.border import priced_border
from arrowlp_master.methods.cutting.thesis.induced import InducedProblem, Steps


class Stepping:
    """The method on the problem's box, scaled to a cube."""

    def __init__(self, method: str, low: Floats, high: Floats) -> None:
        self._low, self._high, self._widths = low, high, high - low
        # One fixed entry more, as a border may have none.
        cube = Box(np.zeros(len(low) + 1), np.append(self._widths > 0, 0.0))
        memory = parameters.BUNDLE + parameters.BUNDLE_PER_MEMBER * len(low)
        self._stepper = Ellipsoid(cube) if method == "ellipsoid" else Nerml(cube, memory=memory)

    def next_point(self, heights: Floats, vectors: Floats) -> Floats:
        """A point that an earlier step cuts off from all solutions needs no round: that step is its separator."""
        lengths = np.linalg.norm(vectors * self._widths, axis=1)
        inverse_lengths = np.divide(1, lengths, out=np.zeros(len(lengths)), where=lengths > 0)
        for _ in range(parameters.MOST_FREE_STEPS):
            depths = (vectors @ self._point() - heights) * inverse_lengths
            if self._stepper.finished or depths.max(initial=0.0) <= 0:
                break
            self.tell(vectors[np.argmax(depths)], productive=False)
        return self._point()

    def tell(self, vector: Floats, productive: bool = True) -> None:
        self._stepper.tell(np.append(vector * self._widths, 0.0), productive)

    def _point(self) -> Floats:
        return np.minimum(self._low + self._stepper.ask()[:-1] * self._widths, self._high)


class ThesisSearch(Search):
    """Its certificate has the best weights for the steps that it keeps: the latest, and those that had weight lately.

    Few of those weights are positive, so the workers need not hold the blocks' vectors of every round.
    """

    def __init__(self, method: str, border: Border, oracle: Oracle, bounds: ArtificialBounds) -> None:
        super().__init__(border, oracle, bounds)
        self._method, self._priced = method, priced_border(border)
        self._problem = InducedProblem(self._priced, bounds)
        self._stepping = Stepping(method, *self._problem.limits())
        self._steps: Steps
        self._numbers, self._last_use, self._weights = np.zeros(0, int), np.zeros(0, int), np.zeros(0)
        self._box_terms = self._penalty_terms = ArtificialTerms(np.zeros(0), math.inf)
        self._to_beat, self._idle = math.inf, 0

    def box_terms(self) -> ArtificialTerms:
        return self._box_terms

    def penalty_terms(self) -> ArtificialTerms:
        return self._penalty_terms

    def advance(self) -> None:
        problem = self._problem
        known = problem.cuts(self._steps) if self.rounds else (np.zeros(0), np.zeros((0, problem.size)))
        point = self._stepping.next_point(*known)
        kept = [set(self._numbers.tolist())] * self.oracle.groups
        step = problem.step(point, self.oracle.evaluate(self.rounds, problem.query(point), (kept, kept)))
        self._stepping.tell(problem.cuts(step)[1][0])
        self._keep(step)
        if self.rounds % (1 + problem.size // parameters.MEMBERS_PER_UNWEIGHED_ROUND) == 0:
            self._weigh()
            if self._widen():
                self.bounds_changed()
        if self._method == "nerml":
            self._leave_plateau()
        self.rounds += 1

    def recover(self, x: Vector, y: Vector) -> None:
        values, prices = self._problem.split(self._weights @ self._steps.point)
        x[self.border.cols] = np.clip(values, self.border.col_lower, self.border.col_upper)
        y[self._priced.rows] = -prices
        used = self._weights > 0
        by_point = dict(zip(self._numbers[used].tolist(), self._weights[used].tolist(), strict=True))
        weights = dict.fromkeys(range(self.oracle.groups), by_point)
        self.oracle.recover(weights, weights, x, y)

    def certificate(self) -> Certificate:
        return Certificate.of(self._steps.point[:, : len(self.border.cost) + self.border.linking_rows], self._weights)

    def bounds_changed(self) -> None:
        self._stepping = Stepping(self._method, *self._problem.limits())
        self._weigh()
        self._to_beat, self._idle = math.inf, 0

    def _leave_plateau(self) -> None:
        """A phase of NERML can creep for hundreds of rounds. A new start gets the kept cuts for nothing.

        If that brings no progress either, the next looks closer around the solution. The weights stay the whole box's.
        """
        if self.resolution < self._to_beat:
            self._to_beat, self._idle = shared.PROGRESS * self.resolution, 0
            return
        self._idle += 1
        restarts, rest = divmod(self._idle, parameters.PLATEAU_ROUNDS + self._problem.size)
        if not rest:
            (low, high), near = self._problem.limits(), self._weights @ self._steps.point
            near, reach = np.clip(near, low, high), (high - low) * parameters.ZOOM ** (restarts - 1)
            self._stepping = Stepping(self._method, np.maximum(low, near - reach), np.minimum(high, near + reach))

    def _keep(self, step: Steps) -> None:
        if self.rounds:
            step = Steps(*map(np.concatenate, zip(self._steps, step, strict=True)))
        numbers, weights = np.append(self._numbers, self.rounds), np.append(self._weights, float(not self.rounds))
        last_use = np.where(weights > 0, self.rounds, np.append(self._last_use, self.rounds))
        kept = np.sort(
            np.argsort(last_use, kind="stable")[-(shared.CUTS_PER_MEMBER * self._problem.size + shared.CUTS) :]
        )
        self._steps = Steps(*(field[kept] for field in step))
        self._numbers, self._last_use, self._weights = numbers[kept], last_use[kept], weights[kept]

    def _weigh(self) -> None:
        heights, vectors = self._problem.cuts(self._steps)
        if self._problem.size:
            box, near = self._problem.box(), self._weights @ self._steps.point

            def resolution(weights: Floats) -> float:
                return highest(float(weights @ heights), weights @ vectors, box)

            before = resolution(self._weights)
            found = best_weights(heights, vectors, np.ones(len(heights), bool), box, near, before)
            if found is not None and resolution(found) <= before:
                self._weights = found
        else:
            self._weights = np.eye(1, len(heights), int(np.argmin(heights)))[0]
        average = Steps(*(self._weights @ field for field in self._steps))
        self.lower_value, self._box_terms = self._problem.lower(average)
        self.upper_value, self._penalty_terms = self._problem.upper(average)

    def _widen_border(self, terms: ArtificialTerms, penalties: bool) -> None:
        self._problem.widen(terms.growth()[0])
