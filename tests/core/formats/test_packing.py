"""Models that come packed, zipped, listed or through a pipe."""

import bz2
import gzip
import io
import lzma
import os
import random
import threading
import zipfile

import pytest

from arrowlp_core.errors import InputError
from arrowlp_core.files.limits import Limits
from arrowlp_core.formats.packing import unpacked_size
from arrowlp_core.formats.reading import model_files, read
from tests.commands import arrowlp, arrowlp_process
from tests.core.formats.samples import DEC, LP, MPS, WORKSHOP, contents
from tests.core.formats.smps.test_files import CORE, INDEP, TIME

pytestmark = pytest.mark.filterwarnings("error", 'ignore:.*N row "spare" is dropped')

SMPS = {"news.cor": CORE, "news.tim": TIME, "news.sto": INDEP}


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


PACKS = {"gz": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress}
EVERY_PACK = pytest.mark.parametrize(
    "pack", [*PACKS.values(), lambda text: zipped({"plan.mps": text})], ids=[*PACKS, "zip"]
)


@pytest.fixture
def pipe(tmp_path):
    def pipe(content):
        os.mkfifo(path := tmp_path / "pipe")
        threading.Thread(target=path.write_bytes, args=[content], daemon=True).start()
        return path

    return pipe


@pytest.mark.parametrize("suffix", PACKS)
def test_a_packed_model_finds_its_packed_companion(read_text, tmp_path, suffix):
    (tmp_path / f"plan.dec.{suffix}").write_bytes(PACKS[suffix](DEC.encode()))
    problem = read_text(PACKS[suffix](LP.encode()), f"plan.lp.{suffix}")
    assert (contents(problem), list(problem.row_blocks), problem.name) == (WORKSHOP, [0, 1], "plan")


@EVERY_PACK
def test_the_limits_hold_for_what_is_inside(read_text, tmp_path, pack):
    text = (MPS + "* filling\n" * 1000).encode()
    assert contents(read_text(pack(text), limits=Limits(size=len(text)))) == WORKSHOP
    assert unpacked_size(tmp_path / "plan.mps", 10**6) == len(text)
    with pytest.raises(InputError, match="ARROWLP_MAX_SIZE"):
        read_text(pack(text), limits=Limits(size=len(text) - 1))


@EVERY_PACK
def test_filling_is_refused_early(read_text, pipe, monkeypatch, pack):
    monkeypatch.setattr("arrowlp_core.formats.text.FREE_EXPANSION", 1000)
    packed = pack(b"\n" * 2**20 + MPS.encode())
    with pytest.raises(InputError, match="ARROWLP_MAX_EXPANSION"):
        read_text(packed)
    with pytest.raises(InputError, match="ARROWLP_MAX_EXPANSION"):
        read(pipe(packed))


@EVERY_PACK
def test_damage_gives_the_model_or_a_clear_error(read_text, tmp_path, pack):
    rng, packed, refused = random.Random(0), pack(MPS.encode()), 0
    for at in range(0, len(packed), 2):
        for damaged in (packed[:at], packed[:at] + bytes([rng.randrange(256)]) + packed[at + 1 :]):
            try:
                assert contents(read_text(damaged)) == WORKSHOP
            except InputError as error:
                refused += "plan.mps" in str(error)
            assert unpacked_size(tmp_path / "plan.mps", 1000) >= len(damaged)
    assert refused > len(packed) / 2


@pytest.mark.parametrize(
    "files",
    [
        {"plan.mps": MPS, "plan.dec": DEC, "README.txt": "notes"},
        {"run/plan.lp": LP, "run/blocks.dec": DEC, "__MACOSX/run/._plan.lp": "\0", "run/.DS_Store": "\0", "run/": ""},
        {"run\\PLAN.MPS.gz": gzip.compress(MPS.encode()), "run\\PLAN.DEC": DEC},
    ],
)
def test_a_zip_holds_a_model_with_its_blocks(read_text, pipe, files):
    for problem in (read_text(zipped(files), "any.zip"), read(pipe(zipped(files)))):
        assert (contents(problem), list(problem.row_blocks)) == (WORKSHOP, [0, 1])
    assert read_text(zipped(files), "any.zip", dec=False).row_blocks is None


@pytest.mark.parametrize("more", [{}, {"all.smps": "news.cor\nnews.tim\nnews.sto\n"}])
def test_a_zip_holds_a_stochastic_program(read_text, more):
    assert read_text(zipped(SMPS | more), "any.zip").num_scenarios == 2


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (zipped({"a.mps": MPS, "b.lp": LP}), 'holds the models "a.mps" and "b.lp"'),
        (zipped({"a.csv": "", "b.csv": ""}), "holds no model"),
        (zipped({}), "holds no model"),
        (zipped({"status.npy": "", "gap.npy": ""}), "looks like a result"),
        (zipped({"a.dec": DEC}), "only accompanies"),
        (zipped({"a.zip": zipped({"a.mps": MPS})}), "a zip cannot stand here"),
        (zipped({"a.mps": MPS}, zipfile.ZIP_BZIP2), "zipped with bzip2"),
        (zipped({"a.mps": MPS.replace("desks 9", "desks nine")}), r"any\.zip/a\.mps, line 14"),
        (zipped({"news.cor": CORE, "news.tim": TIME}), "no stoch file"),
        (zipped({"a.smps": "../plan.dec\nnews.tim\nnews.sto"} | SMPS), "the zip holds no such file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_zips(read_text, content, says):
    with pytest.raises(InputError, match=says):
        read_text(content, "any.zip", DEC)


@pytest.mark.parametrize("listed", ["a/first\na/second\na/third\n", "* mine\r\nz.sto\r\n\r\na\\first\r\ny.tim"])
def test_an_smps_list(read_text, tmp_path, listed):
    (tmp_path / "a").mkdir()
    for name, text in {"a/first": CORE, "a/second": TIME, "a/third": INDEP, "y.tim": TIME, "z.sto": INDEP}.items():
        (tmp_path / name).write_text(text)
    assert read_text(listed, "news.smps").num_scenarios == 2
    assert [path.read_text() for path in model_files(tmp_path / "news.smps").values()] == [CORE, TIME, INDEP]
    with pytest.raises(InputError, match="must list three files"):
        read_text("a/first\n", "news.smps")


def test_a_batch_takes_them_all_and_each_once(tmp_path):
    for name, text in (SMPS | {"news.smps": "\n".join(SMPS)}).items():
        (tmp_path / name).write_text(text)
    (tmp_path / "a.zip").write_bytes(zipped({"plan.mps": MPS}))
    (tmp_path / "b.lp.xz").write_bytes(lzma.compress(LP.encode()))
    words = "batch", tmp_path, "--out", tmp_path / "out", "--executor", "inline"
    assert arrowlp(*words).out.count("optimal") == 4
    assert sorted(path.name for path in (tmp_path / "out").glob("*.json")) == ["a.json", "b.json", "news.json"]
    (tmp_path / "news.sto").write_text(INDEP.replace("20", "21"))
    assert "2 done before" in arrowlp(*words).err
    assert "standard input" in arrowlp("batch", "-", "--out", tmp_path / "out").err


def test_a_pipe_may_hold_fixed_format(pipe):
    text = "NAME\nROWS\n N  cost\nCOLUMNS\n    my desk   cost               1.\nENDATA\n"
    assert list(read(pipe(text.encode())).col_names) == ["my desk"]


def test_an_endless_file_is_refused_at_once():
    with pytest.raises(InputError, match="a zero byte"):
        read("/dev/zero")


def test_standard_input():
    assert arrowlp_process("solve", "-", "--json", input=LP).json["objective"] == pytest.approx(-36)
    refused = arrowlp_process("solve", "-", input=MPS, env=os.environ | {"ARROWLP_MAX_SIZE": "100"})
    assert (refused.code, "standard input: it is larger than the limit" in refused.err) == (2, True)
