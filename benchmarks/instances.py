"""The LPs that are timed. Those that must be generated are kept in the work folder."""

import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from arrowlp_core.examples import EXAMPLES

FAMILIES = ("ssn", "energy", "storm", "20term", "flow", "firm")
TARGETS = {"ssn-1000": 15, "energy-52": 5, "storm-1000": 3, "20term-1000": 3, "flow-1000": 1, "firm-1000": 1}
"""How many times faster than HiGHS arrowlp must be."""
LIKELY_FASTEST = {"ssn": "ipx", "energy": "hipo", "20term": "hipo", "firm": "hipo"}
"""This peer runs first, so that the others can be stopped sooner. It changes no result."""

PYPSA = "model-energy"
ARROWLP = [sys.executable, "-m", "arrowlp"]


class BenchmarkError(Exception):
    pass


def data_folder() -> Path | None:
    folder = os.environ.get("ARROWLP_TEST_DATA")
    return Path(folder).resolve() if folder and Path(folder).is_dir() else None


@dataclass(frozen=True)
class Instance:
    """Named FAMILY-BLOCKS, example-NAME-BLOCKS, smps-NAME-SCENARIOS or model-energy."""

    name: str
    seed: int = 0

    def __post_init__(self) -> None:
        known = self.family in FAMILIES or self.family in [f"example-{name}" for name in EXAMPLES] or self.is_smps
        if self.name != PYPSA and not (known and self.size.isdecimal()):
            raise BenchmarkError(f"there is no instance {self.name!r}: see --help")

    @property
    def family(self) -> str:
        return self.name.rpartition("-")[0]

    @property
    def size(self) -> str:
        return self.name.rpartition("-")[2]

    @property
    def is_smps(self) -> bool:
        return self.family.startswith("smps-")

    @property
    def label(self) -> str:
        return f"{self.name}, seed {self.seed}" if self.seed else self.name

    def arguments(self, work: Path) -> list[str]:
        """The model's file, and the options that `arrowlp solve` needs to read it."""
        if self.name == PYPSA:
            return [str(self._from_data(f"pypsa/{PYPSA}.mps.gz"))]
        if self.is_smps:
            stem = self.family.removeprefix("smps-")
            return [str(self._from_data(f"smps/{stem}/{stem}.cor")), "--scenarios", self.size, "--seed", str(self.seed)]
        path = (work / f"seed-{self.seed}" if self.seed else work) / f"{self.name}.mps"
        if not path.exists():
            self._generate(path)
        return [str(path)]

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
