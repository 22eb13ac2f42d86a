"""Random programs, written as SMPS, against a deterministic equivalent that is built entry by entry."""

import itertools
import json
import pickle

import numpy as np
import pytest

from arrowlp_core.formats.result_json import encode_list
from arrowlp_core.formats.smps import read_smps, reading
from arrowlp_core.model.assembly import whole_problem
from arrowlp_core.structure.shape import shape_of_blocks
from arrowlp_core.verify.verifier import measure


class RandomProgram:
    """`core` maps (column, row), ("RHS", row) and (bound type, column) to numbers; so does each scenario's data."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        self.stages = int(rng.integers(2, 5))
        self.cols = [[f"x{t}_{j}" for j in range(rng.integers(1, 4))] for t in range(self.stages)]
        self.rows = [[f"r{t}_{i}" for i in range(rng.integers(t > 0, 4))] for t in range(self.stages)]
        self.types = {row: rng.choice(list("ELG")) for rows in self.rows for row in rows}
        self.ranges = {row: self.number() for row in self.types if rng.random() < 0.3}
        self.core, self.stage_of = {}, {}
        for t in range(self.stages):
            keys = [(col, "obj") for col in self.cols[t]] + [("RHS", row) for row in self.rows[t]]
            keys += [(kind, col) for col in self.cols[t] for kind in ("LO", "UP")]
            keys += [(col, row) for row in self.rows[t] for cols in self.cols[: t + 1] for col in cols]
            for key in keys:
                self.stage_of[key] = t
                self.core[key] = {"LO": -100.0, "UP": 100.0}.get(key[0], self.number() * (rng.random() < 0.7))

    def number(self):
        return float(self.rng.choice([-3, -2, -1, 1, 2, 3]))

    def some_keys(self, first_stage):
        return [key for key, t in self.stage_of.items() if t >= first_stage and self.rng.random() < 0.25]

    def value(self, key, mode):
        return self.number() + (self.core[key] if mode == "REPLACE" and key[0] in ("LO", "UP") else 0)

    def outcome(self, changes, mode):
        return {key: value + (self.core[key] if mode == "ADD" else 0) for key, value in changes.items()}

    def listed(self):
        """The stoch file's lines, and each scenario's name, probability, history and data."""
        mode = self.rng.choice(["REPLACE", "ADD"])
        lines, scenarios = [f"SCENARIOS DISCRETE {mode}"], []
        root = ("ROOT", 0, ["ROOT"] * self.stages, self.core)
        for k, probability in enumerate(self.rng.dirichlet(np.ones(self.rng.integers(1, 9))).tolist()):
            parent = [root, *scenarios][self.rng.integers(k + 1)]
            stage = int(self.rng.integers(1, self.stages))
            changes = {key: self.value(key, mode) for key in self.some_keys(stage)}
            lines += [f" SC S{k} {parent[0]} {probability!r} T{stage}", *map(entry, changes.items())]
            history = parent[2][:stage] + [k] * (self.stages - stage)
            scenarios.append((f"S{k}", probability, history, parent[3] | self.outcome(changes, mode)))
        return lines, scenarios

    def independent(self):
        lines, factors, used = [], [], set()
        for number, stage in enumerate(sorted(self.rng.integers(1, self.stages, 3))):
            mode, block = self.rng.choice(["REPLACE", "ADD"]), self.rng.random() < 0.5
            keys = [key for key in self.some_keys(stage) if key not in used][: None if block else 1]
            if not keys and not block:
                block = True
            used.update(keys)
            lines.append(f"{'BLOCKS' if block else 'INDEP'} DISCRETE {mode}")
            outcomes, first = [], {}
            for probability in self.rng.dirichlet(np.ones(self.rng.integers(1, 4))).tolist():
                kept = [key for key in keys if not (block and outcomes) or self.rng.random() < 0.5]
                changes = {key: self.value(key, mode) for key in kept}
                if block:
                    lines += [f" BL B{number} T{stage} {probability!r}", *map(entry, changes.items())]
                else:
                    lines.append(f"{entry(*changes.items())} T{stage} {probability!r}")
                first = first or changes
                outcomes.append((stage, len(outcomes), probability, self.outcome(first | changes, mode)))
            factors.append(outcomes)
        scenarios = []
        for k, picks in enumerate(itertools.product(*factors), 1):
            history = [tuple(pick[1] for pick in picks if pick[0] <= t) for t in range(self.stages)]
            data = self.core | {key: value for pick in picks for key, value in pick[3].items()}
            scenarios.append((f"s{k}", np.prod([pick[2] for pick in picks]), history, data))
        return lines, scenarios

    def write(self, folder, stoch):
        cols = [col for cols in self.cols for col in cols]
        explicit = self.rng.random() < 0.3
        order = (lambda names: self.rng.permutation(list(names)).tolist()) if explicit else list
        core = ["NAME random", "ROWS", " N obj", *(f" {self.types[row]} {row}" for row in order(self.types)), "COLUMNS"]
        for col in order(cols):
            core += [entry(item) for item in self.core.items() if item[0][0] == col and (item[1] or "obj" in item[0])]
        core += ["RHS", *(entry(item) for item in self.core.items() if item[0][0] == "RHS")]
        core += ["RANGES", *(f" RNG {row} {value}" for row, value in self.ranges.items())]
        core += ["BOUNDS", *(entry(item) for item in self.core.items() if item[0][0] in ("LO", "UP"))]
        if explicit:
            time = ["PERIODS EXPLICIT", *(f" T{t}" for t in range(self.stages))]
            for section, names in (("ROWS", self.rows), ("COLUMNS", self.cols)):
                time += [section, *(f" {name} T{t}" for t in range(self.stages) for name in names[t])]
        else:
            time = ["PERIODS", *(f" {self.cols[t][0]} {[*self.rows[t], 'obj'][0]} T{t}" for t in range(self.stages))]
        for suffix, lines in (("cor", core), ("tim", ["TIME", *time]), ("sto", ["STOCH", *stoch])):
            (folder / f"p.{suffix}").write_text("\n".join([*lines, "ENDATA", ""]))
        return folder / "p.cor"

    def equivalent(self, scenarios):
        """Costs, column bounds, row bounds and coefficients, each by name."""
        costs, col_bounds, row_bounds, coefficients, labels = {}, {}, {}, {}, {}
        # A node is named after the first scenario below it, which need not be the first in the file.
        first_seen = {}
        for _, _, history, _ in scenarios:
            for t in range(self.stages):
                first_seen.setdefault((t, history[t]), len(first_seen))
        by_tree = sorted(scenarios, key=lambda scenario: [first_seen[node] for node in enumerate(scenario[2])])
        for name, probability, history, data in by_tree:
            suffix = [labels.setdefault(node, f"@{name}" if node[0] else "") for node in enumerate(history)]
            for t in range(self.stages):
                for col in self.cols[t]:
                    costs[col + suffix[t]] = costs.get(col + suffix[t], 0) + probability * data[col, "obj"]
                    col_bounds[col + suffix[t]] = data["LO", col], data["UP", col]
                for row in self.rows[t]:
                    row_bounds[row + suffix[t]] = self.row_bounds(row, data["RHS", row])
                    for s in range(t + 1):
                        for col in self.cols[s]:
                            if data[col, row]:
                                coefficients[row + suffix[t], col + suffix[s]] = data[col, row]
        return costs, col_bounds, row_bounds, coefficients

    def row_bounds(self, row, rhs):
        width = self.ranges.get(row)
        if self.types[row] == "E":
            return tuple(sorted([rhs, rhs + (width or 0)]))
        width = abs(width) if width else np.inf
        return (rhs - width, rhs) if self.types[row] == "L" else (rhs, rhs + width)


def entry(item):
    (first, second), value = item
    return f" {first} BND {second} {value}" if first in ("LO", "UP") else f" {first} {second} {value}"


@pytest.mark.parametrize("form", ["listed", "independent"])
@pytest.mark.parametrize("seed", range(40))
def test_every_cut_gives_the_deterministic_equivalent(seed, form, tmp_path, monkeypatch):
    program = RandomProgram(seed)
    stoch, scenarios = getattr(program, form)()
    path = program.write(tmp_path, stoch)
    costs, col_bounds, row_bounds, coefficients = program.equivalent(scenarios)
    for cut in range(1, program.stages):
        monkeypatch.setattr(reading, "choose_cut", lambda stages, levels, cut=cut: cut)
        model = read_smps(path)
        model.blocks = pickle.loads(pickle.dumps(model.blocks))
        lp = whole_problem(model)
        cols, rows, entries = list(lp.col_names), list(lp.row_names), lp.matrix.tocoo()
        assert (len(cols), len(rows), model.nonzeros) == (len(costs), len(row_bounds), len(coefficients))
        assert (cols, rows) == (model.col_names[:], model.row_names[:])
        assert [json.loads(b"".join(encode_list(each))) for each in (model.col_names, model.row_names)] == [cols, rows]
        assert dict(zip(cols, lp.cost, strict=True)) == pytest.approx(costs)
        assert dict(zip(cols, zip(lp.col_lower, lp.col_upper, strict=True), strict=True)) == col_bounds
        assert dict(zip(rows, zip(lp.row_lower, lp.row_upper, strict=True), strict=True)) == row_bounds
        assert {(rows[i], cols[j]): v for i, j, v in zip(*entries.coords, entries.data, strict=True)} == coefficients


@pytest.mark.parametrize("seed", range(12))
def test_stacks_of_blocks_give_what_single_blocks_do(seed, tmp_path, monkeypatch):
    program = RandomProgram(seed)
    path = program.write(tmp_path, program.listed()[0])
    for cut in range(1, program.stages):
        monkeypatch.setattr(reading, "choose_cut", lambda stages, levels, cut=cut: cut)
        model, found = read_smps(path), []
        x, y = program.rng.normal(size=model.num_cols), program.rng.normal(size=model.num_rows)
        for model.blocks.blocks_per_stack in (1, 2, 100):
            lp, shape = whole_problem(model), shape_of_blocks(model)
            counts = lp.row_blocks, lp.col_blocks, shape.block_rows, shape.block_cols, shape.block_nonzeros
            errors = measure(model, x, y)
            figures = errors.objective, errors.dual_objective, errors.scaled_primal_residual, errors.dual_residual
            found.append(np.concatenate([*counts, figures, errors.activities, errors.reduced_costs]))
        assert found[1] == pytest.approx(found[0]) and found[2] == pytest.approx(found[0])


@pytest.mark.parametrize("form", ["listed", "independent"])
@pytest.mark.parametrize("seed", range(6))
def test_a_large_sample_has_the_expected_costs(seed, form, tmp_path):
    program = RandomProgram(seed)
    stoch, scenarios = getattr(program, form)()
    path = program.write(tmp_path, stoch)
    model = read_smps(path, scenarios=20_000, seed=seed)
    assert model.num_scenarios == 20_000
    for t, (stage, level) in enumerate(zip(model.blocks.stages, model.blocks.levels, strict=True)):
        assert level.probabilities.sum() == pytest.approx(1)
        sampled = level.probabilities @ stage.cost.fill(level.values).reshape(len(level), -1)
        outcomes = np.array([[data[col, "obj"] for col in program.cols[t]] for *_, data in scenarios])
        weights = np.array([scenario[1] for scenario in scenarios])
        mean = weights @ outcomes
        # The first branching has the fewest draws, and so decides the error.
        error = np.sqrt(weights @ (outcomes - mean) ** 2 / len(model.blocks))
        assert np.all(np.abs(np.sort(sampled) - np.sort(mean)) <= 4 * error.max() + 1e-9)
