"""A PyPSA network in a .nc file."""

import copy
import logging
import lzma
import pickle
import re
import sys

import h5py
import netCDF4
import pypsa
import pytest

import arrowlp
from arrowlp_core.formats.reading import read
from tests.core.formats.test_packing import zipped
from tests.networks import by_highs, island

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("network") / "island.nc"
    island().export_to_netcdf(path)
    return path


def test_it_is_the_lp_that_pypsa_solves_under_its_names(saved, monkeypatch):
    asked, handlers = [], list(logging.getLogger().handlers)
    monkeypatch.setattr(
        "pypsa.network.io._check_for_update", lambda *_: asked.append(pypsa.options.general.allow_network_requests)
    )
    saved.with_suffix(".dec").write_text("for another file")
    with pypsa.option_context("general.allow_network_requests", True):
        problem = read(saved)
    assert (asked, logging.getLogger().handlers) == ([False], handlers)
    assert arrowlp.solve(problem).objective == pytest.approx(by_highs(island()).objective)
    names = list(problem.col_names)
    assert names == [problem.col_names[at] for at in range(problem.num_cols)]
    assert problem.cost[names.index("Generator-p[2030-01-01 04:00, gas]")] == pytest.approx(
        island().generators_t.marginal_cost["gas"].iloc[4]
    )
    assert pickle.loads(pickle.dumps(problem)).network is copy.copy(problem).network is None


def test_each_kind_of_warning_is_one_short_line(tmp_path):
    network = island(hours=2)
    network.add("Bus", [f"village {number}" for number in range(150)], carrier="unheard of")
    network.add("Link", "cable", bus0="village 0", bus1="town", carrier="unheard of")
    network.add("Line", "wire", bus0="village 0", bus1="village 1", x=0.1, s_nom=1)
    network.export_to_netcdf(tmp_path / "a.nc")
    with pytest.warns(arrowlp.ModelWarning) as caught:
        read(tmp_path / "a.nc")
    said = [str(each.message).partition("PyPSA says: ")[2] for each in caught if each.category is arrowlp.ModelWarning]
    (carriers,) = (line for line in said if "carriers which are not defined" in line)
    assert "buses" in carriers and "links" in carriers and re.search(r"\(and 15\d more\)", carriers)
    assert 'some lines have zero r, which could break the linear load flow: "wire"' in said
    assert max(map(len, said)) < 160


def test_the_linopy_model_is_there_when_it_is_asked_for(saved):
    problem = read(saved)
    assert problem.network.model.matrices.A.shape == problem.matrix.shape


@pytest.mark.long
def test_investment_periods_in_a_zip(read_text, tmp_path):
    island([2030, 2040], hours=3).export_to_netcdf(tmp_path / "long.nc")
    problem = read_text(zipped({"long.nc.xz": lzma.compress((tmp_path / "long.nc").read_bytes())}), "any.zip")
    assert "Generator-p[2040, 2030-01-01 02:00, gas]" in problem.col_names
    reference = by_highs(island([2030, 2040], hours=3), multi_investment_periods=True)
    assert arrowlp.solve(problem).objective == pytest.approx(reference.objective)


def test_a_mistyped_bus_and_unit_commitment_are_refused(tmp_path):
    network = island(hours=2)
    network.add("Generator", "coal", bus="town", p_nom=5, committable=True)
    network.export_to_netcdf(tmp_path / "a.nc")
    with pytest.raises(arrowlp.InputError, match=r'a\.nc: variable "Generator-status" is integer.*--relax'):
        read(tmp_path / "a.nc")
    network.add("Link", "cable", bus0="twon", bus1="town", p_nom=200)
    network.export_to_netcdf(tmp_path / "a.nc")
    with pytest.raises(arrowlp.InputError, match=r'a\.nc: .*bus0 of Link "cable" is "twon".*mean "town"'):
        read(tmp_path / "a.nc")


def test_damage_and_other_netcdf(read_text, saved, tmp_path):
    with pytest.raises(arrowlp.InputError, match=r"cut\.nc: PyPSA cannot use"):
        read_text(saved.read_bytes()[:5000], "cut.nc")
    netCDF4.Dataset(tmp_path / "weather.nc", "w").close()
    with pytest.raises(arrowlp.InputError, match="no PyPSA network"):
        read(tmp_path / "weather.nc")


@pytest.mark.parametrize(("shape", "says"), [(("buses_i", "snapshots"), "EXPANSION"), (("buses_i",), "SIZE")])
def test_the_limits_hold_for_what_it_declares(tmp_path, shape, says):
    with netCDF4.Dataset(tmp_path / "huge.nc", "w") as dataset:
        dataset.createDimension("buses_i", 10**4)
        dataset.createDimension("snapshots", 10**4 if says == "EXPANSION" else 10**6)
        dataset.createVariable("buses_x", float, shape, zlib=True)
    with pytest.raises(arrowlp.InputError, match=f"ARROWLP_MAX_{says}"):
        read(tmp_path / "huge.nc")


@pytest.mark.parametrize("linked", [False, True])
def test_it_reads_no_other_file(saved, tmp_path, linked):
    (tmp_path / "a.nc").write_bytes(saved.read_bytes())
    with h5py.File(tmp_path / "a.nc", "a") as file:
        if linked:
            file["buses_note"] = h5py.ExternalLink(saved, "buses_i")
        else:
            file.create_dataset("buses_note", (8,), "u1", external=[(saved, 0, 8)])
    with pytest.raises(arrowlp.InputError, match='"buses_note" lies in another file'):
        read(tmp_path / "a.nc")


def test_without_pypsa_it_says_what_to_install(saved, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypsa", None)
    with pytest.raises(arrowlp.InputError, match="needs pypsa: pip install pypsa h5py"):
        read(saved)
