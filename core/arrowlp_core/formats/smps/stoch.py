"""The stoch file: its INDEP, BLOCKS and SCENARIOS sections."""

import math
from dataclasses import dataclass, field
from typing import Any, cast, get_args

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.files.limits import Limits
from arrowlp_core.formats.smps.distribution import Factor, Mode, Scenario
from arrowlp_core.formats.smps.elements import Elements
from arrowlp_core.formats.smps.periods import Periods
from arrowlp_core.formats.smps.records import Records, is_number
from arrowlp_core.formats.text import suggestion

_LAWS = {"INDEP": ("DISCRETE", "NORMAL", "UNIFORM"), "BLOCKS": ("DISCRETE",), "SCENARIOS": ("DISCRETE",)}
_UNSUPPORTED = ("SIMPLE", "ROBUST", "PLINQUAD", "CHANCE", "ICC", "NODES", "DISTRIB")
_KEYWORDS = frozenset({"STOCH", "NAME", "SC", "BL", *_LAWS, *_UNSUPPORTED})
_FIRST_REMARK_PLACE = {"SC": 3, "BL": 2}
_PROBABILITY_TOLERANCE = 0.01
# Sums this near to 1 come from printing thirds and sixths, and are not worth a warning.
_ROUNDING = 1e-6


@dataclass(eq=False)
class _Draft:
    """A factor as read so far. A continuous one has its two parameters for outcomes."""

    label: str
    law: str
    mode: Mode
    stage: int | None
    line: int
    outcomes: list[dict[int, float]] = field(default_factory=list)
    probabilities: list[float] = field(default_factory=list)


class StochParser:
    """After `parse`, at most one of `factors` and `scenarios` holds anything."""

    def __init__(self, records: Records, periods: Periods, elements: Elements, max_values: int) -> None:
        self._records, self._periods, self._elements, self._max_values = records, periods, elements, max_values
        self._section, self._law = "", ""
        self._mode: Mode = "REPLACE"
        self._drafts: dict[tuple[Any, ...], _Draft] = {}
        self._scenario_numbers: dict[str, int] = {}
        self._stages: dict[str, int | None] = {"": None}
        self._changes: dict[int, float] | None = None
        self._normalised: list[tuple[str, float, int]] = []
        self._stated_counts: dict[int, int] = {}
        self.factors: list[Factor] = []
        self.scenarios: list[Scenario] = []

    def parse(self) -> None:
        without_remark = self._records.without_remark
        for words in self._records:
            keyword = words[0].upper()
            if keyword in _KEYWORDS and not self._elements.names_an_entry(words):
                self._keyword_line(keyword, without_remark(words, _FIRST_REMARK_PLACE.get(keyword, 1)))
            elif self._section == "INDEP":
                self._independent(without_remark(words, 2))
            elif self._changes is not None:
                self._change(without_remark(words, 2), self._changes)
            else:
                expected = {"BLOCKS": "a BL line", "SCENARIOS": "an SC line"}.get(self._section)
                raise self._records.error(
                    f'expected {expected or "INDEP, BLOCKS or SCENARIOS"}, but found "{words[0]}"'
                )
        self._finish()

    def _keyword_line(self, keyword: str, words: list[str]) -> None:
        if keyword in _LAWS:
            self._begin_section(keyword, words[1:])
        elif keyword in _UNSUPPORTED:
            raise self._records.error(f"the section {keyword} is not supported, only INDEP, BLOCKS and SCENARIOS")
        elif (keyword, self._section) == ("SC", "SCENARIOS"):
            self._begin_scenario(words)
        elif (keyword, self._section) == ("BL", "BLOCKS"):
            self._begin_outcome(words)
        elif self._section or keyword in ("SC", "BL"):
            raise self._records.error(f'"{words[0]}" cannot stand in {self._section or "the header"}')

    def _begin_section(self, section: str, words: list[str]) -> None:
        self._section, self._law, self._mode, self._changes = section, "DISCRETE", "REPLACE", None
        for word in map(str.upper, words):
            if word in get_args(Mode):
                self._mode = cast(Mode, word)
            elif word in _LAWS[section]:
                self._law = word
            elif section == "SCENARIOS" and word.isdecimal() and len(word) < 20:
                self._stated_counts[self._records.line] = int(word)
            else:
                raise self._records.error(f"{section} {word} is not supported, only {', '.join(_LAWS[section])}")
        for rivals in (get_args(Mode), _LAWS[section]):
            if len(given := sorted(set(map(str.upper, words)).intersection(rivals))) > 1:
                raise self._records.error(f"{section} is both {given[0]} and {given[1]}. Keep one of them")
        if self._drafts if section == "SCENARIOS" else self.scenarios:
            raise self._records.error("SCENARIOS together with INDEP or BLOCKS is not supported")

    def _begin_scenario(self, words: list[str]) -> None:
        if len(words) < 4:
            raise self._records.error("an SC line needs the scenario's name, its parent and its probability")
        name, parent, numbers = words[1], words[2], self._scenario_numbers
        if name in numbers:
            raise self._records.error(f'scenario "{name}" is named twice')
        if parent not in numbers and parent.strip("'\"").upper() != "ROOT":
            advice = suggestion(parent, numbers)
            raise self._records.error(f'the parent "{parent}" is neither ROOT nor an earlier scenario.{advice}')
        stage = self._stage(words[4:])
        if stage is None and parent in numbers and len(self._periods.names) > 2:
            raise self._records.error(f'scenario "{name}" needs the period in which it parts from "{parent}"')
        probability, line = self._probability(words[3]), self._records.line
        self.scenarios.append(Scenario(name, numbers.get(parent, -1), stage or 1, probability, self._mode, line))
        numbers[name], self._changes = len(numbers), self.scenarios[-1].changes

    def _begin_outcome(self, words: list[str]) -> None:
        if len(words) < 3:
            raise self._records.error("a BL line needs the block's name and the outcome's probability")
        draft = self._draft(words[1], f'block "{words[1]}"', words[2:-1])
        self._changes = {}
        draft.outcomes.append(self._changes)
        draft.probabilities.append(self._probability(words[-1]))

    def _change(self, words: list[str], changes: dict[int, float]) -> None:
        element, rest = self._elements.leading(words)
        pairs = [(element, rest[0])]
        if len(rest) == 3 and len(words) == 5:
            pairs.append((self._elements.entry(words[0], rest[1]), rest[2]))
        elif len(rest) != 1:
            raise self._records.error(f'"{rest[1]}" follows the value. A line holds one or two rows, each with a value')
        for element, word in pairs:
            value = self._records.number(word)
            if element is not None and changes.setdefault(element, value) != value:
                raise self._records.error(f"{self._elements.describe(element)} is given two different values")

    def _independent(self, words: list[str]) -> None:
        element, rest = self._elements.leading(words)
        is_period = not is_number(rest[-1]) and self._periods.find(" ".join(rest[1:])) is not None
        if len(rest) < 2 or is_period:
            second = {"DISCRETE": "probability", "NORMAL": "variance", "UNIFORM": "upper end"}[self._law]
            raise self._records.error(f'the line ends with "{rest[-1]}", and lacks its {second}')
        value, second_value = self._records.number(rest[0]), self._records.number(rest[-1])
        if element is None:
            return
        draft = self._draft(element, self._elements.describe(element), rest[1:-1])
        if self._law == "DISCRETE":
            draft.outcomes.append({element: value})
            draft.probabilities.append(self._probability(rest[-1]))
            return
        if draft.outcomes:
            raise self._records.error(f"{draft.label} is given two {self._law} distributions")
        if self._law == "NORMAL" and second_value < 0:
            raise self._records.error(f'the variance "{rest[-1]}" is negative')
        if self._law == "UNIFORM" and second_value < value:
            raise self._records.error(f'the upper end "{rest[-1]}" is below the lower end "{rest[0]}"')
        draft.outcomes += [{element: value}, {element: second_value}]

    def _draft(self, name: str | int, label: str, period: list[str]) -> _Draft:
        stage, key = self._stage(period), (name, self._law, self._mode)
        if key not in self._drafts:
            self._drafts[key] = _Draft(label, self._law, self._mode, stage, self._records.line)
        draft = self._drafts[key]
        if draft.stage is None:
            draft.stage = stage
        elif stage not in (None, draft.stage):
            raise self._records.error(f"{label} is given to two periods")
        return draft

    def _stage(self, words: list[str]) -> int | None:
        name, names = " ".join(words), self._periods.names
        if name not in self._stages:
            stage = self._periods.find(name)
            if stage is None:
                message = f'period "{name}" is not in the time file'
                if len(names) > 2 or is_number(words[-1]):
                    raise self._records.error(f"{message}.{suggestion(name, names)}")
                self._records.warn(f'{message}, so it is read as the second period, "{names[1]}"')
            # The first period has one node: whatever is random becomes known after it.
            self._stages[name] = stage or 1
        return self._stages[name]

    def _probability(self, word: str) -> float:
        probability = self._records.number(word)
        if not 0 <= probability <= 1 + _PROBABILITY_TOLERANCE:
            raise self._records.error(f'the probability "{word}" is not between 0 and 1')
        return probability

    def _finish(self) -> None:
        if not self._section and not self._records.ended:
            raise self._records.file_error("there is no INDEP, BLOCKS or SCENARIOS section. Is this the stoch file?")
        if (stated := sum(self._stated_counts.values())) not in (0, len(self.scenarios)):
            message = f"SCENARIOS announces {stated}, but the file lists {len(self.scenarios)}"
            self._records.warn(message, min(self._stated_counts))
        if self.scenarios:
            given = [scenario.probability for scenario in self.scenarios]
            shares = self._normalise(given, "the scenarios", self.scenarios[0].line)
            for scenario, share in zip(self.scenarios, shares.tolist(), strict=True):
                scenario.probability = share
        seen: set[int] = set()
        self.factors = [self._factor(draft, seen) for draft in self._drafts.values()]
        for label, total, line in self._normalised[:1]:
            others = f" (and likewise {len(self._normalised) - 1} more)" if self._normalised[1:] else ""
            self._records.warn(f"the probabilities of {label} sum to {total:.7g}, and were normalised{others}", line)

    def _factor(self, draft: _Draft, seen: set[int]) -> Factor:
        elements = self._elements
        numbers = list(dict.fromkeys(number for outcome in draft.outcomes for number in outcome))
        if draft.mode == "REPLACE":
            for number in seen.intersection(numbers):
                raise self._records.error(f"{elements.describe(number)} already has a distribution", draft.line)
        seen.update(numbers)
        if len(draft.outcomes) * len(numbers) > self._max_values:
            message = f"{draft.label} has more than the limit of {self._max_values:,} values"
            raise self._records.error(f"{message}. {Limits.advice('random_values')}", draft.line)
        unchanged = {"ADD": 0.0, "MULTIPLY": 1.0}
        first = {n: draft.outcomes[0].get(n, unchanged.get(draft.mode, elements.core_values[n])) for n in numbers}
        values = np.array([list((first | outcome).values()) for outcome in draft.outcomes])
        varying = (values != values[0]).any(axis=0) | (draft.law != "DISCRETE")
        needed = [(elements.found[n].stage, n) for n, varies in zip(numbers, varying, strict=True) if varies]
        stage = draft.stage or max(1, min(needed, default=(1, 0))[0])
        for needed_in, number in needed:
            if needed_in < stage:
                raise self._records.error(too_early(elements, self._periods, number), draft.line)
        shares = self._normalise(draft.probabilities, draft.label, draft.line) if draft.probabilities else np.empty(0)
        return Factor(stage, draft.mode, np.array(numbers, np.intp), cast(Any, draft.law), values, shares)

    def _normalise(self, probabilities: list[float], label: str, line: int) -> Floats:
        total = math.fsum(probabilities)
        if abs(total - 1) > _PROBABILITY_TOLERANCE + 1e-12:
            raise self._records.error(f"the probabilities of {label} sum to {total:.7g}, not to 1", line)
        if abs(total - 1) > _ROUNDING:
            self._normalised.append((label, total, line))
        return np.array([probability / total for probability in probabilities])


def too_early(elements: Elements, periods: Periods, number: int) -> str:
    period = periods.names[elements.found[number].stage]
    return f'{elements.describe(number)} is needed in period "{period}", but becomes known only after it'
