"""The methods by name. Each is imported when it is first needed, as some are slow to."""

import pkgutil
from typing import NamedTuple

from arrowlp_master.methods.protocol import Method


class Entry(NamedTuple):
    title: str
    home: str
    resumes: bool = False
    """Whether it writes checkpoints and goes on from them."""

    def load(self) -> type[Method]:
        found: type[Method] = pkgutil.resolve_name(f"{__package__}.{self.home}")
        return found


METHODS = {
    "level": Entry("the level method", "cutting.level.method:LevelMethod", resumes=True),
    "newton": Entry("Newton's method", "newton.method:NewtonMethod", resumes=True),
    "nerml": Entry("NERML", "cutting.thesis.method:ThesisMethod"),
    "ellipsoid": Entry("the ellipsoid method", "cutting.thesis.method:ThesisMethod"),
    "highs": Entry("HiGHS", "whole.method:WholeMethod"),
}
