"""The LPs that are timed. Those that must be generated are kept in the work folder."""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from arrowlp_core.examples import EXAMPLES
from arrowlp_core.formats.mps_writer import write_mps
from arrowlp_core.formats.reading import read
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.assembly import whole_problem

FAMILIES = ("ssn", "energy", "storm", "20term", "flow", "firm")
GENERATED = ("ssn-1000", "energy-52", "storm-1000", "20term-1000", "flow-1000", "firm-1000")
LIKELY_FASTEST = {"ssn": "ipx"} | dict.fromkeys(
    ("energy", "20term", "firm", "pypsa_rts21", "pypsa_rts73", "calliope_national", "dbic1", "fxm4-16"), "hipo"
)
"""This peer runs first, so that the others can be stopped sooner. It changes no result."""

PYPSA = "model-energy"
ARROWLP = [sys.executable, "-m", "arrowlp"]


class BenchmarkError(Exception):
    pass


def data_folder() -> Path | None:
    folder = os.environ.get("ARROWLP_TEST_DATA")
    return Path(folder).resolve() if folder and Path(folder).is_dir() else None


class RealModel(NamedTuple):
    path: Path
    options: list[str]
    is_year: bool


def real_models() -> dict[str, RealModel]:
    """The models that others wrote, by name. They lie in the folder "real" beside the test data, and in its "years"."""
    models = {}
    for folder in [data.parent / "real", data.parent / "real" / "years"] if (data := data_folder()) else []:
        listing = folder / "expected.json"
        for file, entry in json.loads(listing.read_text()).items() if listing.exists() else ():
            name = Path(file).name.partition(".")[0]
            models[name] = RealModel(folder / file, entry.get("options", []), folder.name == "years")
    return models


@dataclass(frozen=True)
class Instance:
    """A real model, or FAMILY-BLOCKS, example-NAME-BLOCKS, smps-NAME-SCENARIOS or model-energy."""

    name: str
    seed: int = 0

    def __post_init__(self) -> None:
        known = self.family in FAMILIES or self.family in [f"example-{name}" for name in EXAMPLES] or self.is_smps
        if not self.is_fixed and not (known and self.size.isdecimal()):
            raise BenchmarkError(f"there is no instance {self.name!r}: see --help")

    @property
    def is_fixed(self) -> bool:
        """Whether it has neither a size nor a seed to choose."""
        return self.name == PYPSA or self.name in real_models()

    @property
    def family(self) -> str:
        return self.name if self.is_fixed else self.name.rpartition("-")[0]

    @property
    def size(self) -> str:
        return self.name.rpartition("-")[2]

    @property
    def is_smps(self) -> bool:
        return self.family.startswith("smps-")

    @property
    def is_for_highs(self) -> bool:
        """It would take hours on a year of a grid, or on a large sample."""
        model = real_models().get(self.name)
        return not (model.is_year if model else self.is_smps)

    @property
    def label(self) -> str:
        return f"{self.name}, seed {self.seed}" if self.seed else self.name

    def arguments(self, work: Path) -> list[str]:
        """The model's file, and the options that `arrowlp solve` needs to read it."""
        if model := real_models().get(self.name):
            return [str(model.path), *model.options]
        if self.name == PYPSA:
            return [str(self._from_data(f"pypsa/{PYPSA}.mps.gz"))]
        if self.is_smps:
            stem = self.family.removeprefix("smps-")
            return [str(self._from_data(f"smps/{stem}/{stem}.cor")), "--scenarios", self.size, "--seed", str(self.seed)]
        path = (work / f"seed-{self.seed}" if self.seed else work) / f"{self.name}.mps"
        if not path.exists():
            self._generate(path)
        return [str(path)]

    def file_for_highs(self, work: Path) -> str:
        """HiGHS cannot read SMPS, so it gets the whole LP as MPS. Writing that is not timed."""
        file = self.arguments(work)[0]
        if not file.endswith(".cor"):
            return file
        if not (whole := work / f"{self.name}.mps").exists():
            work.mkdir(parents=True, exist_ok=True)
            model = read(file)
            assert isinstance(model, BlockProblem)
            write_mps(whole_problem(model), whole)
        return str(whole)

    def _from_data(self, name: str) -> Path:
        folder = data_folder()
        if folder is None or not (folder / name).exists():
            raise BenchmarkError(f"{self.name} needs {name} in the folder that ARROWLP_TEST_DATA names")
        return folder / name

    def _generate(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            if self.family in FAMILIES:
                command = [sys.executable, str(self._from_data("../make_instance.py")), self.family, self.size, scratch]
            else:
                command = [*ARROWLP, "example", self.family.removeprefix("example-"), scratch, "--size", self.size]
            done = subprocess.run([*command, "--seed", str(self.seed)], capture_output=True, text=True)
            if done.returncode:
                raise BenchmarkError(f"cannot generate {self.label}: {done.stderr.strip()}")
            for suffix in (".dec", ".mps"):  # the model last, because it marks the pair as whole
                next(Path(scratch).glob(f"*{suffix}")).replace(path.with_suffix(suffix))
