import dataclasses
import io
import json
import random
from concurrent.futures import wait

import highspy
import numpy as np
import pytest

import arrowlp
from arrowlp_core.errors import InputError
from arrowlp_core.examples import make
from arrowlp_core.formats import result_files
from arrowlp_core.formats.result_files import FORMATS, load_result, read_result, result_object, write_result
from arrowlp_core.formats.result_json import CHUNK
from arrowlp_core.model.names import NumberedNames
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import AttemptRecord, Certificate, Fault, Result, Round, Structure, Workload
from arrowlp_core.verify.audit import verify
from tests.highs_reference import load, optimum, result_of

FULL = Result(
    "round_limit", -17.5, -18.0, 1 / 3, 1e-300, 2e-7, 0.5, np.int64(7), "level", "ray", 2, Structure(2, 1, 1),
    {"total": np.float64(6.4)}, "block 3 \x1b failed",
    x=np.array([0.1, 9.0, -1e22, 9.0])[::2], reduced_costs=np.array([5e-324, 0.0]), col_ray=np.array([1.0, 2.0]),
    col_names=["größe", "b"], y=np.array([1 / 7]), activities=np.array([3.0]), row_ray=np.array([4.0]), row_names=["r"],
    gap_limit=1e-3, feasibility_limit=1e-4, digest="sha256:0", read_options={"relax": True, "seed": 3},
    certificate=Certificate(np.arange(6.0).reshape(3, 2).T, np.array([[0.25], [0.75]]), np.array([[1.0], [0.0]])),
    history=[Round(1, None, 2.0, None, 0.5, 0.1, 0.05, 0.05, "feasibility")], linking_cols=[1], linking_rows=[0],
    workload=Workload([0.5, 0.25], [(3, 0.125)], 64), faults=[Fault(2, 0.5, "worker", "worker 1 died")],
    method_reason="the border is thin", attempts=[AttemptRecord("newton", "sparse", "stalled", 3, 0.5, "highs")],
    objective_error=3e-9, col_basis=np.array(["basic", "zero"]), row_basis=np.array(["upper"]),
    changes=[{"field": "rhs", "name": "r", "factor": 0.5}], cost_range=np.array([[-np.inf, 1], [0, np.inf]]),
    bound_range=np.array([[2.0, 3]]),
)  # fmt: skip
RESULTS = {
    "full": FULL,
    "bare": Result("cancelled"),
    "infeasible": Result("infeasible", row_ray=np.ones(2), row_names=NumberedNames("r", 2), col_names=["a"]),
    "unbounded": Result("unbounded", x=np.ones(1), col_ray=np.ones(1), activities=np.ones(1), row_names=["r"]),
    "odd names": dataclasses.replace(FULL, col_names=['a "b"\n# arrowlp', "\udce9\u2028"], row_names=[""]),
    "no rows": dataclasses.replace(FULL, y=np.empty(0), activities=np.empty(0), row_ray=None, row_names=[]),
    "no points": Result("stalled", certificate=Certificate(np.empty((1, 0)), np.ones((1, 1)), np.ones((1, 1)))),
    "long": Result(
        "running", x=np.arange(CHUNK + 1) / 3, activities=np.ones(1), col_names=NumberedNames("c", CHUNK + 1)
    ),
}


def contents(value):
    if dataclasses.is_dataclass(value):
        return {name: list(item) if "names" in name else contents(item) for name, item in vars(value).items()}
    return value.tolist() if isinstance(value, np.ndarray) else value


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("case", RESULTS)
def test_every_field_comes_back(tmp_path, format, case):
    write_result(RESULTS[case], tmp_path / f"plan.{format}")
    assert contents(read_result(tmp_path / f"plan.{format}")) == contents(RESULTS[case])


@pytest.mark.parametrize("piece", [3, 7, 1000])
@pytest.mark.parametrize("last", ["last", ",", 'a","b', 'a",', "\\", "", "\udce9", "größe"])
def test_long_lists_come_back_when_read_in_pieces(tmp_path, monkeypatch, piece, last):
    monkeypatch.setattr("arrowlp_core.files.spill.LEAST_SPILLED", 1)
    monkeypatch.setattr("arrowlp_core.files.spill.SPAN", 4)
    monkeypatch.setattr("arrowlp_core.formats.result_npz.PIECE_BYTES", piece)
    names = [*NumberedNames("c", 20), last, last]
    write_result(result := dataclasses.replace(FULL, x=np.arange(22.0), col_names=names), tmp_path / "plan.npz")
    found = read_result(tmp_path / "plan.npz")
    assert contents(found) == contents(result)
    assert [found.col_names[at] for at in range(-22, 22)] == 2 * names


def test_the_full_result_leaves_no_field_at_its_default():
    bare = contents(Result("optimal", method=""))
    assert [name for name, value in contents(FULL).items() if value == bare[name]] == ["shortfalls", "layout"]


@pytest.mark.parametrize("format", FORMATS)
def test_a_result_without_a_solution_holds_no_names(tmp_path, format):
    write_result(Result("time_limit", col_names=["a"], row_names=["r"], linking_cols=[0]), tmp_path / f"plan.{format}")
    assert contents(read_result(tmp_path / f"plan.{format}")) == contents(Result("time_limit"))


def test_the_json_is_strict(tmp_path):
    history = [Round(1, -np.inf, np.inf, np.nan, None, 0.0)]
    result = dataclasses.replace(
        FULL, gap=np.inf, resolution=np.float64("nan"), x=np.array([np.nan, 1]), history=history
    )
    write_result(result, tmp_path / "plan.JSON")
    fields = json.loads((tmp_path / "plan.JSON").read_bytes(), parse_constant=pytest.fail)
    assert fields == result_object(result, vectors=True)
    assert (fields["format"], fields["gap"], fields["resolution"]) == (1, None, None)
    assert fields["columns"]["values"] == [None, 1]
    assert set(fields) - set(result_object(result, vectors=False)) == {"columns", "rows"}


def test_numpy_alone_reads_the_npz(tmp_path):
    write_result(FULL, tmp_path / "plan.npz")
    with np.load(tmp_path / "plan.npz", allow_pickle=False) as file:
        fields = dict(file)
    assert (fields["status"], fields["objective"], fields["rows.duals"][0]) == ("round_limit", -17.5, 1 / 7)
    assert json.loads(fields["columns.names"].tobytes()) == FULL.col_names


def test_highs_reads_our_sol_and_we_read_its(tmp_path):
    problem, path = make("capacity", 2), tmp_path / "plan.sol"
    result = result_of(problem, *optimum(problem)[1:])
    write_result(result, path)
    highs = load(problem)
    assert highs.readSolution(str(path), 0) == highspy.HighsStatus.kOk
    solution = highs.getSolution()
    assert (solution.col_value, solution.row_dual) == (result.x.tolist(), result.y.tolist())
    highs.run()
    highs.writeSolution(str(path), 0)
    assert verify(problem, read_result(path)).reasons == []


@pytest.mark.parametrize(("old", "new"), [("Optimal", "Infeasible"), ("Objective 1.0", "Objective 0.5"), ("a_b", "z")])
def test_a_change_to_the_part_of_a_sol_that_highs_reads_is_seen(tmp_path, old, new):
    problem, path = Problem([1], [[1]], row_lower=1, col_names=["a b"]), tmp_path / "plan.sol"
    write_result(result_of(problem, [1], [1]), path)
    assert verify(problem, read_result(path))
    path.write_text(path.read_text().replace(old, new))
    assert not verify(problem, read_result(path))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_result_of_another_writer_is_read(tmp_path, encoding):
    fields = {
        "format": 1, "status": "optimal", "objective": 2, "gap": 0, "resolution": None, "workers": None,
        "seconds": {"start": None}, "certificate": {"weights": [1]}, "history": [[1, 2]], "theirs": 1,
        "columns": {"names": ["c0"], "values": [1], "reduced_costs": [0], "ray": None},
        "rows": {"names": [], "activities": [1], "duals": [2], "ray": None},
    }  # fmt: skip
    (tmp_path / "plan.json").write_text(json.dumps(fields, indent=1), encoding, newline="\r\n")
    assert verify(Problem([2], [[1]], row_lower=1), read_result(tmp_path / "plan.json"))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": 2}, "upgrade"),
        ({"format": None}, "not an arrowlp result"),
        ({"status": "solved"}, '"status"'),
        ({"objective": "low"}, '"objective"'),
        ({"limits": {"gap": -1}}, '"limits.gap"'),
        ({"columns": []}, '"columns"'),
        *(({"rows": {"duals": [1, 2], "linking": [position]}}, '"rows".*"linking"') for position in (-1, 2)),
        ({"columns": {"names": [1]}}, '"columns.names.0"'),
        *(({"rows": {"duals": bad}}, '"rows.duals"') for bad in (["1"], [[1]], [1, [2]], 1, {}, [10**400])),
    ],
)
def test_a_damaged_field_is_named(tmp_path, change, words):
    (tmp_path / "plan.json").write_text(json.dumps(result_object(FULL) | change))
    with pytest.raises(InputError, match=f"plan.json: .*{words}"):
        read_result(tmp_path / "plan.json")


@pytest.mark.parametrize("format", FORMATS)
def test_a_foreign_or_missing_file_is_refused(tmp_path, format):
    path = tmp_path / f"plan.{format}"
    with pytest.raises(InputError, match="No such file"):
        read_result(path)
    for content in (b"", b"[]", b"NAME plan\n", bytes(range(256)), b"[" * 100_000):
        path.write_bytes(content)
        with pytest.raises(InputError, match="plan"):
            read_result(path)


def test_a_pickle_is_never_loaded(tmp_path):
    np.savez(tmp_path / "plan.npz", format=1, status=np.array("optimal", object))
    with pytest.raises(InputError, match="allow_pickle"):
        read_result(tmp_path / "plan.npz")


@pytest.mark.parametrize("format", FORMATS)
def test_random_damage_raises_nothing_but_input_errors(tmp_path, format):
    write_result(FULL, tmp_path / f"plan.{format}")
    whole, rng, refused = (tmp_path / f"plan.{format}").read_bytes(), random.Random(0), 0
    for _ in range(200):
        at = rng.randrange(len(whole))
        try:
            load_result(io.BytesIO(whole[:at] + rng.randbytes(1) + whole[at + rng.choice([1, 1, 9, 10**6]) :]), format)
        except InputError:
            refused += 1
    assert refused > 100


@pytest.mark.parametrize("ending", ["solved", "unsolved", "no room"])
def test_names_that_are_packed_ahead_give_the_same_result(ending, tmp_path, monkeypatch):
    monkeypatch.setattr(result_files, "FEWEST_NAMES_AHEAD", 1)
    if ending == "no room":
        monkeypatch.setattr("tempfile.TemporaryFile", lambda: open("/dev/full", "w+b", buffering=0))  # noqa: SIM115
    model = arrowlp.example("stochastic", 3)
    result = Result("cancelled") if ending == "unsolved" else arrowlp.solve(model)
    write = result_files.writer_for(model, "plan.NPZ")
    if ending == "solved":
        wait([write.__closure__[0].cell_contents._packing])
        monkeypatch.setattr("arrowlp_core.formats.result_npz._add_names", None)
    for path in (tmp_path / "first.npz", tmp_path / "again.npz"):
        write(result, str(path))
        assert result_object(read_result(path)) == result_object(result)
        with np.load(path) as arrays:
            assert len(arrays.files) == len(set(arrays.files))
