"""However a file is saved, and however large it is."""

import gzip
import os
import pickle
import threading
import unicodedata

import pytest

import arrowlp
from arrowlp_core.errors import InputError
from arrowlp_core.files.limits import Limits
from arrowlp_core.formats.reading import read
from tests.core.formats.samples import DEC, LP, MPS, WORKSHOP, contents, warning

ENCODINGS = ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"]
EITHER_FORMAT = pytest.mark.parametrize(("name", "model"), [("plan.mps", MPS), ("plan.lp", LP)], ids=["mps", "lp"])


@EITHER_FORMAT
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_encodings_and_line_ends(read_text, any_block_size, name, model, encoding):
    for line_end, pack in (("\n", bytes), ("\r\n", gzip.compress), ("\r", bytes)):
        saved = [pack(text.replace("wood", "chêne€").replace("\n", line_end).encode(encoding)) for text in (model, DEC)]
        with warning(None):
            problem = read_text(saved[0], name, saved[1])
        assert contents(problem) == WORKSHOP | {"row_names": ["chêne€", "labour"]}
        assert list(problem.row_blocks) == [0, 1]


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_lines_are_counted_with_any_line_end(read_text, any_block_size, line_end):
    with pytest.raises(InputError, match="line 14: "):
        read_text(MPS.replace("desks 9", "desks nine").replace("\n", line_end).encode("utf-16"))


def test_names_that_look_alike_match(read_text):
    dec = unicodedata.normalize("NFD", DEC.replace("wood", "chêne"))
    problem = read_text(MPS.replace("wood", "chêne").replace(" ", "\xa0").encode("latin-1"), blocks=dec)
    assert list(problem.row_blocks) == [0, 1]


@EITHER_FORMAT
@pytest.mark.parametrize("other_name", ["plan", "plan.txt", "plan.lp", "plan.mps.gz"])
def test_the_content_decides_the_format(read_text, name, model, other_name):
    assert contents(read_text(model, other_name)) == WORKSHOP


@EITHER_FORMAT
def test_a_pipe(tmp_path, name, model):
    os.mkfifo(tmp_path / name)
    threading.Thread(target=(tmp_path / name).write_bytes, args=[gzip.compress(model.encode())], daemon=True).start()
    assert contents(read(tmp_path / name)) == WORKSHOP


def test_what_is_known_of_a_model_that_was_read(read_text):
    problem = pickle.loads(pickle.dumps(read_text(MPS)))
    assert (problem.name, problem.read_options, problem.col_names[-1]) == ("workshop", {}, "desks")
    assert problem.read_seconds > 0
    assert read_text(LP, "plan.lp").name == "plan"


PACKED = gzip.compress(MPS.encode(), mtime=0)


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (None, "missing.mps", "cannot read .*missing.mps: No such file"),
        (DEC, "other.dec", "only accompanies a model"),
        (b"", "plan.mps", "empty"),
        (b"", "plan.lp", "empty"),
        (PACKED[:-10], "plan.mps", "damaged or cut short"),
        (PACKED[:-8] + bytes(4) + PACKED[-4:], "plan.mps", "damaged or cut short"),
        (b"\x28\xb5\x2f\xfd\0", "plan.mps.zst", "packed in a way"),
        (MPS.encode("utf-16")[:-1], "plan.mps", "damaged or cut short"),
        (MPS.replace(" chairs labour 3", "\0" * 16), "plan.mps", "line 8: a zero byte"),
        ("a,b\n1,2\n", "plan.csv", 'line 1: expected an MPS section such as ROWS, but found "a,b"'),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_unusable_files(read_text, content, name, message):
    with pytest.raises(InputError, match=message):
        read_text(content, name)


def test_a_stoch_file_is_not_passed_over_in_silence(read_text, tmp_path):
    (tmp_path / "plan.sto").write_text("STOCH")
    with warning("plan.sto is ignored"):
        assert contents(read_text(MPS)) == WORKSHOP


def test_scenarios_need_a_stochastic_program(read_text):
    with pytest.raises(InputError, match="--scenarios"):
        read_text(MPS, scenarios=5)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_limit_on_size(read_text, any_block_size, pack):
    assert contents(read_text(pack(MPS.encode()), limits=Limits(size=len(MPS)))) == WORKSHOP
    with pytest.raises(InputError, match=f"limit of {len(MPS) - 1} bytes. Set ARROWLP_MAX_SIZE"):
        read_text(pack(MPS.encode()), limits=Limits(size=len(MPS) - 1))


def test_limits_are_an_argument_of_the_public_function(tmp_path):
    (tmp_path / "plan.mps").write_text(MPS)
    with pytest.raises(InputError, match="limit of 100 bytes"):
        arrowlp.read(tmp_path / "plan.mps", limits=arrowlp.Limits(size=100))
    with pytest.raises(InputError, match="limits must be"):
        arrowlp.read(tmp_path / "plan.mps", limits=100)


def test_the_limit_on_lines(read_text, any_block_size):
    longest = max(map(len, MPS.splitlines()))
    assert contents(read_text(MPS, limits=Limits(line=longest))) == WORKSHOP
    with pytest.raises(InputError, match=r"line 7: the line is longer .* ARROWLP_MAX_LINE"):
        read_text(MPS, limits=Limits(line=longest - 1))


@pytest.mark.parametrize("filling", [b" ", b"\n", b"* a comment\n"])
def test_a_small_gzip_of_gigabytes(read_text, filling):
    member = gzip.compress(filling * (2**22 // len(filling)))
    with pytest.raises(InputError, match="ARROWLP_MAX_EXPANSION"):
        read_text(member * 1000 + PACKED)


def test_the_environment_sets_limits_and_arguments_override_it(read_text, monkeypatch):
    monkeypatch.setenv("ARROWLP_MAX_SIZE", "100")
    monkeypatch.setenv("ARROWLP_MAX_LINE", "2 MiB")
    assert Limits(scenarios=3) == Limits(size=100, line=2**21, scenarios=3)
    with pytest.raises(InputError, match="limit of 100 bytes"):
        read_text(MPS)
    assert contents(read_text(MPS, limits=Limits(size=1000))) == WORKSHOP


@pytest.mark.parametrize(("variable", "value"), [("SIZE", "big"), ("LINE", "0"), ("SCENARIOS", "1K"), ("SIZE", "-1")])
def test_a_bad_limit_is_named(monkeypatch, variable, value):
    monkeypatch.setenv(f"ARROWLP_MAX_{variable}", value)
    with pytest.raises(InputError, match=f'ARROWLP_MAX_{variable} is "{value}"'):
        Limits()


@pytest.mark.parametrize(("name", "text", "beside"), [("plan.mps", MPS, "plan.tim"), ("plan.lp", LP, "plan.sto")])
def test_an_smps_file_that_is_passed_over_is_named(read_text, tmp_path, name, text, beside):
    (tmp_path / beside).touch()
    with pytest.warns(UserWarning, match=f"{beside} is ignored"):
        read_text(text, name)
