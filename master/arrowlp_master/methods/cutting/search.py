"""What the loop needs of a method."""

from typing import Protocol

from arrowlp_core.model.arrow import Border
from arrowlp_core.results.result import Certificate
from arrowlp_master.checking.scattered import Vector
from arrowlp_master.methods.cutting.artificial_bounds import Guards
from arrowlp_master.methods.cutting.oracle import Oracle


class Search(Protocol):
    border: Border
    oracle: Oracle
    guards: Guards
    rounds: int
    lower_value: float
    upper_value: float
    penalty_widenings: int
    box_widenings: int

    @property
    def resolution(self) -> float: ...
    def advance(self) -> None: ...
    def cover(self, other: Guards) -> None: ...
    def lower_lean(self) -> float: ...
    def upper_lean(self) -> float: ...
    def recover(self, x: Vector, y: Vector) -> None: ...
    def certificate(self) -> Certificate: ...
