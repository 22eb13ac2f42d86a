"""What the loop needs of a method."""

from typing import Protocol

from arrowlp_core.model.arrow import Border
from arrowlp_core.results.result import Certificate
from arrowlp_master.checking.scattered import Vector
from arrowlp_master.methods.cutting.artificial_bounds import ArtificialBounds
from arrowlp_master.methods.cutting.oracle import Oracle


class Search(Protocol):
    border: Border
    oracle: Oracle
    bounds: ArtificialBounds
    rounds: int
    lower_value: float
    upper_value: float
    penalty_widenings: int
    box_widenings: int

    @property
    def resolution(self) -> float: ...
    def advance(self) -> None: ...
    def cover(self, other: ArtificialBounds) -> None: ...
    def box_term(self) -> float: ...
    def penalty_term(self) -> float: ...
    def recover(self, x: Vector, y: Vector) -> None: ...
    def certificate(self) -> Certificate: ...
