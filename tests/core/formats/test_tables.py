"""Answers as tables: in Python, and as .csv, .parquet and a solved network."""

import io
import pickle
import sys
from math import inf

import numpy as np
import pandas as pd
import pypsa
import pytest

import arrowlp
from arrowlp_core.formats import table_files
from arrowlp_core.formats.dec import write_dec
from arrowlp_core.formats.mps_writer import write_mps
from tests import commands
from tests.networks import by_highs, island

FIELDS = ["kind", "name", "block", "value", "dual", "lower", "upper"]


def plants(**names):
    names = {"col_names": ["machine", "east", "west"], "row_names": ["east", "west_limit", "market"]} | names
    matrix = [[-1, 1, 0], [-1, 0, 1], [0, 1, 1]]
    return arrowlp.Problem([3, -4, -2], matrix, row_upper=[1, 2, 9], row_blocks=[7, 9, None], **names)


def test_frames_and_entries():
    problem = plants()
    result = arrowlp.solve(problem, gap=1e-9)
    problem.row_upper[2] = 0  # the next what-if
    columns, rows = result.columns_frame(), pickle.loads(pickle.dumps(result)).rows_frame()
    assert list(columns) == list(rows) == FIELDS
    assert (list(columns["block"]), list(rows["block"])) == ([-1, 0, 1], [0, 1, -1])
    assert list(columns["value"]) == pytest.approx([3, 4, 5], abs=1e-5)
    assert list(rows.loc["market"]) == ["row", "market", -1, pytest.approx(9), pytest.approx(-1.5), -inf, 9]
    assert (result.column("east").value, result.row("east").upper) == (result.x[1], 1)
    with pytest.raises(arrowlp.InputError, match=r'no row "markt"\. Did you mean "market"'):
        result.row("markt")


def test_a_result_from_a_file_has_no_bounds_or_blocks(tmp_path):
    arrowlp.write_result(arrowlp.solve(plants()), tmp_path / "plan.json")
    result = arrowlp.read_result(tmp_path / "plan.json")
    assert list(result.rows_frame().isna().all()) == [False, False, True, False, False, True, True]
    assert result.row("market").lower is None


def test_a_result_from_a_service_has_them(served, tmp_path):
    write_mps(plants(), tmp_path / "plants.mps")
    write_dec(plants(), tmp_path / "plants.dec")
    client = arrowlp.Client(served.url)
    from_file = client.submit(tmp_path / "plants.mps")
    for job in (client.submit(plants()), from_file, client.job(from_file.id)):
        rows = job.result().rows_frame()
        assert (list(rows["block"]), list(rows["upper"])) == ([0, 1, -1], [1, 2, 9])
    with pytest.raises(arrowlp.InputError, match="damaged"):
        table_files.load_layout(io.BytesIO(b"<html>"))


def test_blocks_have_one_number_everywhere(tmp_path):
    problem = arrowlp.example("stochastic", 3)
    arrowlp.write_split(problem, tmp_path / "parts")
    first, second = arrowlp.solve(problem), arrowlp.solve(tmp_path / "parts")
    assert list(first.rows_frame()["block"]) == list(problem.row_blocks)
    for frame in (arrowlp.Result.columns_frame, arrowlp.Result.rows_frame):
        pd.testing.assert_frame_equal(*(frame(each)[["block", "lower", "upper"]] for each in (first, second)))
    row = int(np.flatnonzero(problem.row_blocks == 0)[0])
    problem.col_upper[:], problem.row_lower[row], problem.row_upper[row] = 1e4, 1e9, inf
    assert arrowlp.explain(problem).blocks == [0]


@pytest.mark.parametrize("format", ["csv", "parquet"])
def test_a_file_holds_both_frames(tmp_path, monkeypatch, format):
    monkeypatch.setattr(table_files, "_LINES", 2)
    result, path = arrowlp.solve(plants(col_names=["chêne", 'a "b", c', "two\nlines"])), tmp_path / f"plan.{format}"
    arrowlp.write_result(result, path)
    expected = pd.concat([result.columns_frame(), result.rows_frame()], ignore_index=True)
    if format == "csv":
        expected = expected.replace([inf, -inf], np.nan)
    pd.testing.assert_frame_equal(getattr(pd, f"read_{format}")(path), expected, check_dtype=False)
    with pytest.raises(arrowlp.InputError, match="is a table, which holds no proof"):
        arrowlp.read_result(path)


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    names = {"col_names": ["=1+1", " @cmd", "007"], "row_names": ["1-2", "'quoted", "2030_plan"]}
    arrowlp.write_result(arrowlp.solve(plants(**names)), tmp_path / "plan.csv")
    written = ["'=1+1", "' @cmd", "'007", "'1-2", "''quoted", "2030_plan"]
    assert list(pd.read_csv(tmp_path / "plan.csv")["name"]) == written


def test_a_ray_gets_a_column_and_a_layout_can_be_stored():
    problem = plants()
    problem.col_lower[1] = 10
    result = arrowlp.solve(problem)
    table_files.dump_layout(result.layout, stored := io.BytesIO())
    table_files.dump_table(result, table_files.load_layout(io.BytesIO(stored.getvalue())), text := io.BytesIO(), "csv")
    table = pd.read_csv(io.BytesIO(text.getvalue()))
    assert (table["ray"].iloc[-1] < 0, table["lower"][1], list(table["block"])) == (True, 10, [-1, 0, 1, 0, 1, -1])


def test_the_commands(tmp_path, monkeypatch):
    model = commands.write_example(tmp_path, "flow", 2).rename(tmp_path / "summary.mps")
    assert commands.arrowlp("batch", model, "--out", tmp_path, "--format", "csv", "--executor", "inline").code == 0
    assert list(pd.read_csv(tmp_path / "summary.csv.csv")) == FIELDS
    assert "is no network" in commands.arrowlp("solve", model, "-o", tmp_path / "a.nc").err
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    refused = commands.arrowlp("solve", model, "-o", tmp_path / "a.parquet")
    assert (refused.code, refused.out, "pip install pyarrow" in refused.err) == (2, "", True)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.long
def test_a_network_is_written_solved(tmp_path, served):
    network, path = island(hours=4), tmp_path / "island.nc"
    network.export_to_netcdf(path)
    assert commands.arrowlp("submit", path, "--url", served.url, "-o", tmp_path / "sent.nc").code == 0
    assert commands.arrowlp("solve", path, "-o", path).code == 0
    solved, reference = pypsa.Network(path), by_highs(island(hours=4))
    assert [solved.objective, pypsa.Network(tmp_path / "sent.nc").objective] == pytest.approx([reference.objective] * 2)
    assert list(solved.generators.p_nom_opt) == pytest.approx(list(reference.generators.p_nom_opt))
    assert solved.buses_t.marginal_price.values == pytest.approx(reference.buses_t.marginal_price.values)
    network.generators.p_nom_max = 1.0
    network.export_to_netcdf(path)
    outcome = commands.arrowlp("solve", path, "-o", tmp_path / "none.nc")
    assert (outcome.code, "Generator-" in outcome.out, (tmp_path / "none.nc").exists()) == (3, True, False)
