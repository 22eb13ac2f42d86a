import gzip

import pytest

from arrowlp_core.errors import InputError
from arrowlp_core.formats.dec import write_dec
from arrowlp_core.formats.mps_writer import write_mps
from arrowlp_core.formats.reading import read
from arrowlp_core.model.labels import LINKING, UNSTATED
from arrowlp_core.model.problem import Problem
from tests.core.formats.samples import DEC, MPS, warning

PLANTS = "Minimize\n 3 u - 4 x - 2 y\nSubject To\n a: x - u <= 1\n b: y - u <= 2\n link: x + y <= 9\nEnd\n"


@pytest.fixture
def blocks_of(read_text, any_block_size):
    def blocks_of(dec, model=PLANTS):
        problem = read_text(model, "plan.lp", dec)
        return [None if labels is None else list(labels) for labels in (problem.row_blocks, problem.col_blocks)]

    return blocks_of


@pytest.mark.parametrize(
    "dec",
    [
        "PRESOLVED\n0\nNBLOCKS\n2\nBLOCK 1\na\nBLOCK 2\nb\nMASTERCONSS\nlink\n",
        "\\ two plants\npresolved 0\nnblocks 2\n\nblock 0\n  a \\ the first\nblock 1\n  b",
        "NBLOCKS 2\nINCOMPLETE 1\nCONSDEFAULTMASTER\n1\nBLOCKCONSS\n70\nb\nBLOCKCONS 7 a a\nMasterCons link\nBLOCK 7",
        "PRESOLVED 1\nBLOCK 1\na\nBLOCK 2\nb\nMASTERVARS\nLINKINGVARS\n",
    ],
)
def test_forms(blocks_of, dec):
    with warning(None):
        assert blocks_of(dec) == [[0, 1, LINKING], None]


@pytest.mark.parametrize("keyword", ["LINKINGVARS", "MASTERVAR", "StaticVars"])
def test_columns(blocks_of, keyword):
    assert blocks_of(f"BLOCK 1\na\nBLOCK 2\nb\nBLOCKVARS 2\ny\n{keyword}\nu") == [
        [0, 1, LINKING],
        [LINKING, UNSTATED, 1],
    ]


def test_columns_alone_decide_the_rows(blocks_of):
    assert blocks_of("BLOCKVARS 1\nx\nBLOCKVARS 2\ny\n")[0] == [0, 1, LINKING]


def test_a_row_may_be_named_like_a_keyword(blocks_of):
    assert blocks_of("block 1\nblock\nblock 2\nb\n", PLANTS.replace(" a:", " block:"))[0] == [0, 1, LINKING]


@pytest.mark.parametrize(
    ("dec", "says", "rows"),
    [("NBLOCKS 3\nBLOCK 1\na\nBLOCK 2\nb", "NBLOCKS is 3", [0, 1, LINKING]), ("", "ignored", None)],
)
def test_warns(blocks_of, dec, says, rows):
    with warning(says):
        assert blocks_of(dec)[0] == rows


@pytest.mark.parametrize(
    ("dec", "message"),
    [
        ("BLOCK 1\na\nBLOCK 2\nbee", 'line 4: row "bee" is not in the model'),
        ("BLOCK 1\nlinc", 'Did you mean "link"?'),
        ("BLOCK 1\na\nMASTERCONSTR\nlink", 'Did you mean "MASTERCONS'),
        ("PRESOLVED 1\nBLOCK 1\nt_a", "presolved model"),
        ("BLOCK 1\na\nLINKINGVARS\nv", 'line 4: column "v" is not in the model'),
        ("BLOCK 1\nlink\nBLOCK 2\nlink", 'line 4: row "link" is in block 2 here, but in block 1 in line 2'),
        ("BLOCK 1\nlink\nMASTERCONSS\nlink", 'line 4: row "link" is in the border here'),
        ("BLOCK 1\na\nBLOCK 2\nb\nBLOCKVARS 2\nx", 'column "x" is given to block 2, but stands in row "a" of block 1'),
        ("BLOCK\na", 'line 2: BLOCK needs a whole number, but found "a"'),
        ("BLOCK 1\na\nBLOCK\n", "line 3: BLOCK needs a whole number"),
        ("NBLOCKS 1\na", 'line 2: expected a keyword such as BLOCK, but found "a"'),
    ],
)
def test_refuses(blocks_of, dec, message):
    with pytest.raises(InputError, match=r"plan\.dec") as caught:
        blocks_of(dec)
    assert message in str(caught.value)


@pytest.mark.parametrize("name", ["oak 1", "oak_1"])
def test_names_with_spaces(read_text, name):
    model = "ROWS\n N  cost\n L  oak\n L  oak 1\nCOLUMNS\n    x         oak 1     1\nENDATA"
    assert list(read_text(model, blocks=f"BLOCK 1\n{name}\n").row_blocks) == [LINKING, 0]


def test_n_rows_are_passed_over(read_text):
    assert list(read_text(MPS, blocks=DEC + "MASTERCONSS\ncost").row_blocks) == [0, 1]


def test_which_file_is_used(read_text, tmp_path):
    assert list(read_text(gzip.compress(MPS.encode()), "plan.MPS.gz", DEC).row_blocks) == [0, 1]
    assert read_text(MPS, dec=False).row_blocks is None
    (tmp_path / "other").write_text("BLOCK 1 labour")
    assert list(read_text(MPS, dec=tmp_path / "other").row_blocks) == [LINKING, 0]
    with pytest.raises(InputError, match=r"cannot read .*missing\.dec"):
        read_text(MPS, dec=tmp_path / "missing.dec")


def test_written_blocks_fit_the_written_model(tmp_path):
    matrix = [[1, 0, 1], [0, 1, 1], [1, 1, 0]]
    names = {"row_names": ["a b", "\\a", "a_b"], "col_names": ["x", "x", ""]}
    problem = Problem([1, 1, 1], matrix, 1, row_blocks=[1, 0, None], col_blocks=[None, 0, -1], **names)
    write_mps(problem, tmp_path / "a.mps")
    write_dec(problem, tmp_path / "a.dec")
    again = read(tmp_path / "a.mps")
    assert (list(again.row_blocks), list(again.col_blocks)) == (list(problem.row_blocks), list(problem.col_blocks))
    assert (again.row_names, again.col_names) == (["a_b_0", "_a", "a_b"], ["x", "x_1", "c2"])
