import gzip
import itertools
import random
import re
import warnings
from pathlib import Path

import numpy as np
import pytest

from arrowlp_core.errors import InputError, ModelWarning
from arrowlp_core.files.limits import Limits
from arrowlp_core.formats.smps import read_smps
from arrowlp_core.model.assembly import whole_problem
from arrowlp_core.model.problem import Problem
from tests.core.formats.strays import outcome, with_remarks, with_strays
from tests.highs_reference import optimum

pytestmark = pytest.mark.filterwarnings("error", 'ignore:.*N row "spare" is dropped')

# Order at 1 a unit; sell at 3, up to the stock and the demand.
CORE = """NAME news
ROWS
 N profit
 L budget
 N spare
 L stock
 L demand
COLUMNS
 order profit 1 budget 1
 order stock -1
 sell profit -3 stock 1
 sell demand 1 spare 4
RHS
 B budget 100 demand 15
ENDATA
"""
TIME = "TIME news\nPERIODS\n order budget NOW\n sell stock LATER\nENDATA\n"
INDEP = "STOCH news\nINDEP DISCRETE\n B demand 10 LATER 0.5\n B demand 20 LATER 0.5\nENDATA\n"
LISTED = "STOCH\nSCENARIOS\n SC low ROOT 0.5 LATER\n B demand 10\n SC high ROOT 0.5 LATER\n B demand 20\nENDATA\n"
BLOCKS = "STOCH\nBLOCKS DISCRETE\n BL d LATER 0.5\n B demand 10\n BL d LATER 0.5\n B demand 20\nENDATA\n"
# A third period, in which what is left is thrown away.
CORE3 = CORE.replace("COLUMNS", " G left\nCOLUMNS").replace("RHS\n", " waste profit 1 left 1\nRHS\n")
TIME3 = TIME.replace("ENDATA", " waste left LAST\nENDATA")


@pytest.fixture
def read(tmp_path):
    def read(stoch=INDEP, time=TIME, core=CORE, **options):
        for suffix, text in (("cor", core), ("tim", time), ("sto", stoch)):
            (tmp_path / f"news.{suffix}").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_smps(tmp_path / "news.cor", **options)

    return read


def stoch(*lines):
    return "\n".join(["STOCH", *lines, "ENDATA"])


def demands(model):
    return [model.blocks[k].row_upper[1] for k in range(len(model.blocks))]


@pytest.mark.parametrize("text", [INDEP, LISTED, BLOCKS])
def test_the_three_forms(read, text):
    model = read(text)
    objective, x, _ = optimum(whole_problem(model))
    assert (objective, list(x)) == (-25, [20, 10, 20])
    assert model.digest() == read().digest()
    assert model.blocks[1].cols == slice(2, 3)


def test_stray_quotes_are_spaces(read):
    stray = (text.encode().replace(b"\n", b"\x94\n\x93\n") for text in (LISTED, TIME, CORE))
    assert read(*stray).digest() == read().digest()


def test_a_mistyped_probability_is_not_called_missing(read):
    with pytest.raises(InputError, match='line 3: "0,5" is not a number'):
        read(INDEP.replace("0.5", "0,5"))


def test_names_carry_their_scenario(read):
    assert list(read(LISTED).col_names) == ["order", "sell@low", "sell@high"]
    assert list(read().row_names) == ["budget", "stock@s1", "demand@s1", "stock@s2", "demand@s2"]


@pytest.mark.parametrize(
    "files",
    [
        {"stoch": INDEP.replace(" ", "\t").replace("\n", "\r\n") + "\x1a"},
        {"stoch": INDEP.replace("\n", "\r")},
        {"stoch": INDEP.encode("utf-16"), "time": TIME.encode("utf-8-sig")},
        {"stoch": gzip.compress(INDEP.encode())},
        {"stoch": b"* \x93quoted\x94\n\n" + INDEP.encode()},
        {"stoch": INDEP.replace("STOCH", "NAME"), "time": TIME.replace("TIME", "NAME")},
        {"stoch": INDEP.replace("INDEP", "  indep").replace("STOCH", " STOCH"), "time": " " + TIME},
        {"stoch": INDEP.replace("\n B", "\nB")},
        {"stoch": INDEP.replace("ENDATA", "ENDDATA"), "time": TIME.replace("ENDATA", "ENDDATA")},
        {"stoch": INDEP + "* notes after the end\nENDATA"},
        {"stoch": INDEP.replace("LATER", "")},
        {"stoch": LISTED.replace("LATER", "")},
        {"stoch": BLOCKS.replace("LATER", "")},
        {"stoch": LISTED.replace("LATER", "NOW")},
        {"stoch": INDEP.replace("LATER", "PERIOD 2"), "time": TIME.replace("LATER", "PERIOD 2")},
        {"stoch": BLOCKS.replace("LATER", "PERIOD 2"), "time": TIME.replace("LATER", "PERIOD 2")},
        {"stoch": LISTED.replace("LATER", "PERIOD 2"), "time": TIME.replace("LATER", "PERIOD 2")},
        {"time": TIME.replace("budget", "profit")},
        {"time": TIME.replace("stock", "spare")},
        {"stoch": INDEP.replace(" B ", " RHS1 ")},
        {"stoch": INDEP.replace(" B ", " RIGHT ")},
        {"stoch": INDEP.replace("10", "1.0D+01")},
        {"stoch": LISTED.replace("ROOT", "'ROOT'")},
        {"stoch": LISTED.replace("demand 10", "spare 7 demand 10")},
        {"stoch": stoch("INDEP DISCRETE ADD", " B demand -5 0.5", " B demand 5 0.5")},
        {"stoch": stoch("INDEP DISCRETE", " B demand 5 0.5", " B demand 10 0.5", "INDEP MULTIPLY", " B demand 2 1")},
        {"core": CORE.replace("ENDATA", "ENDDATA") + "\x1a"},
        {"core": CORE.replace("order", "SC"), "time": TIME.replace("order", "SC")},
        {"core": CORE.replace("order", "TIME"), "time": TIME.replace("order", "TIME")},
    ],
)
def test_reads_like_the_clean_files(read, files):
    assert read(**files).digest() == read().digest()


@pytest.mark.parametrize(
    ("files", "says"),
    [
        ({"stoch": INDEP.replace("0.5", "0.499")}, r"line 3: the probabilities .* sum to 0.998"),
        ({"stoch": LISTED.replace("0.5", "0.5001")}, "scenarios sum to 1.0002"),
        ({"stoch": INDEP.replace(" B ", " DATA ")}, '"DATA" is not a column'),
        ({"stoch": INDEP.replace("LATER", "STAGE2")}, 'period "STAGE2" is not in the time file'),
        ({"stoch": INDEP.replace("ENDATA", "")}, "no ENDATA"),
        ({"time": TIME.replace("ENDATA", "")}, "no ENDATA"),
        ({"stoch": INDEP + "notes after the end"}, "line 6: the text after ENDATA"),
        ({"time": TIME.replace("ENDATA", "ENDATA now")}, "line 5: the text after ENDATA"),
        ({"time": TIME.replace("PERIODS", "PERIODS yearly")}, 'line 2: "yearly" after PERIODS is ignored'),
        ({"time": TIME.replace("PERIODS", "PERIODS 3")}, "line 2: PERIODS announces 3, but lists 2"),
        ({"stoch": LISTED.replace("SCENARIOS", "SCENARIOS 3")}, "line 2: SCENARIOS announces 3, but the file lists 2"),
        ({"stoch": INDEP.replace(" B ", " $rhs ")}, r'line 3: "\$rhs" is read as a name'),
        ({"core": CORE.replace("ENDATA", "")}, "no ENDATA"),
    ],
)
def test_reads_with_a_warning(read, files, says):
    with pytest.warns(ModelWarning, match=says):
        digest = read(**files).digest()
    assert digest == read().digest()


def test_names_with_spaces(read):
    def line(kind, *fields):
        return f" {kind:<2} " + "".join(f"{text:<{width}}" for text, width in zip(fields, (10, 10, 15), strict=False))

    rows = [line("N", "profit"), line("L", "in stock"), line("L", "for sale")]
    entries = [("my order", "profit", "1"), ("my order", "in stock", "-1"), ("sell", "profit", "-3")]
    entries += [("sell", "in stock", "1"), ("sell", "for sale", "1")]
    core = "\n".join(["NAME", "ROWS", *rows, "COLUMNS", *(line("", *fields) for fields in entries), "ENDATA"])
    time = TIME.replace("order budget", "my order  profit").replace("stock", "in stock")
    model = read(INDEP.replace("B demand", "RHS for sale"), time, core)
    assert optimum(whole_problem(model))[0] == -25
    assert model.row_names[1] == "for sale@s1"


def test_an_empty_scenario_is_its_parent(read):
    lines = "SCENARIOS", " SC a ROOT 0.25 LATER", " SC b ROOT 0.5 LATER", " B demand 7", " SC c b 0.25 LATER"
    assert demands(read(stoch(*lines))) == [15, 7, 7]


def test_random_bounds_and_constant(read):
    lines = "BLOCKS", " BL b 0.25", " FX BND sell 3", " B profit 8", " BL b 0.75", " FX sell 5", " B profit 4"
    model = read(stoch(*lines))
    assert [(model.blocks[k].col_lower[0], model.blocks[k].col_upper[0]) for k in (0, 1)] == [(3, 3), (5, 5)]
    assert model.offset == -5
    assert demands(read(INDEP.replace("20", "1e30"))) == [10, np.inf]


def test_the_first_scenario_may_change_the_first_period(read):
    model = read(stoch("SCENARIOS", " SC a ROOT 0.5 NOW", " order profit 2", " SC b a 0.5 LATER"))
    assert list(model.border.cost) == [2]


def test_equal_matrices_are_one_object(read):
    lines = "INDEP", " order stock -1 0.5", " order stock -2 0.5", " B demand 1 0.5", " B demand 2 0.5"
    blocks = read(stoch(*lines)).blocks
    assert blocks[0].matrices is blocks[1].matrices
    assert blocks[2].matrices is blocks[3].matrices is not blocks[0].matrices
    assert blocks[0].matrices.own is blocks[2].matrices.own
    assert blocks[0].col_upper is blocks[3].col_upper


def test_samples(read):
    normal, uniform = stoch("INDEP NORMAL", " B demand 50 LATER 16"), stoch("INDEP UNIFORM", " B demand 10 16")
    drawn = demands(read(normal, scenarios=4000, seed=1))
    assert (np.mean(drawn), np.std(drawn)) == pytest.approx((50, 4), abs=0.2)
    assert demands(read(normal, scenarios=10, seed=1)) == drawn[:10]
    assert demands(read(normal, scenarios=10, seed=2)) != drawn[:10]
    drawn = demands(read(uniform, scenarios=4000))
    assert (min(drawn), np.mean(drawn), max(drawn)) == pytest.approx((10, 13, 16), abs=0.1)
    for text in (INDEP, LISTED, BLOCKS):
        skewed = text.replace("0.5", "0.1", 1).replace("0.5", "0.9")
        assert np.mean(demands(read(skewed, scenarios=4000))) == pytest.approx(19, abs=0.2)


def test_a_seed_gives_the_same_sample_in_every_release(read):
    """Stored results are verified on the sample that their seed stands for."""
    drawn = demands(read(stoch("INDEP UNIFORM", " B demand 0 1"), scenarios=3, seed=0))
    assert drawn == [0.6369616873214543, 0.2697867137638703, 0.04097352393619469]
    for text in (INDEP, LISTED, BLOCKS):
        assert demands(read(text, scenarios=6, seed=0)) == [20, 10, 10, 10, 20, 20]


def test_a_sampled_tree_branches_in_every_random_period(read):
    model = read(stoch("INDEP UNIFORM", " B demand 10 16", " B left 0 1"), TIME3, CORE3, scenarios=103)
    assert (len(model.blocks), model.num_scenarios) == (10, 103)
    assert whole_problem(model).cost.sum() == pytest.approx(1 - 3 + 1)


def test_the_cut_is_where_the_tree_first_branches(read):
    model = read(stoch("INDEP", " B left 0 0.5", " B left 1 0.5"), TIME3, CORE3)
    assert (len(model.border.cols), len(model.blocks)) == (2, 2)


def test_a_few_large_subtrees_are_cut_again(read):
    lines = ["INDEP", " B demand 0 0.5", " B demand 1 0.5", *(f" B left {k} 0.005" for k in range(200))]
    lines += [f" waste profit {k} 0.0025" for k in range(400)]
    model = read(stoch(*lines), TIME3, CORE3, limits=Limits(scenarios=200_000))
    assert (len(model.border.cols), len(model.blocks)) == (3, 160_000)


@pytest.mark.parametrize(
    ("files", "says"),
    [
        ({"stoch": INDEP.replace("demand 20", "demnd 20")}, r'sto, line 4: row "demnd".*Did you mean "demand"'),
        ({"stoch": INDEP.replace(" B ", " sel ")}, 'line 3: "sel" is neither.*Did you mean "sell"'),
        ({"stoch": LISTED.replace("B demand 20", "other demand 20")}, 'line 6: "other" is neither'),
        ({"stoch": INDEP.replace("0.5", "0.45")}, "sum to 0.9, not to 1"),
        ({"stoch": LISTED.replace("0.5", "-0.5", 1)}, 'probability "-0.5"'),
        ({"stoch": INDEP.replace("10", "1,5")}, '"1,5" is not a number'),
        ({"stoch": INDEP.replace("10", "nan")}, '"nan" is not a number'),
        ({"stoch": INDEP.replace("10", "1_0")}, '"1_0" is not a number'),
        ({"stoch": INDEP.replace(" 0.5", "")}, "lacks its probability"),
        ({"stoch": INDEP.replace("DISCRETE", "GAMMA")}, "INDEP GAMMA is not supported"),
        ({"stoch": BLOCKS.replace("DISCRETE", "LINTR")}, "BLOCKS LINTR is not supported"),
        ({"stoch": INDEP.replace("ENDATA", "CHANCE")}, "CHANCE is not supported"),
        ({"stoch": INDEP.replace("ENDATA", "SCENARIOS")}, "together with INDEP"),
        ({"stoch": INDEP.replace(" B ", " RANGES ")}, "random ranges"),
        ({"stoch": LISTED.replace("B demand 10", "FR BND sell")}, 'type "FR"'),
        ({"stoch": LISTED.replace("B demand 10", "UI BND sell 3")}, "--relax"),
        ({"stoch": LISTED.replace("B demand 10", "FX BND sell 3")}, 'scenario "high" .*"sell"'),
        ({"stoch": LISTED.replace("B demand 10", "UP BND sell -3")}, '"sell@low" has the lower bound 0 above'),
        ({"stoch": LISTED.replace("B demand 10", "sell profit 1e30")}, 'cost of column "sell".*scenario "low"'),
        ({"stoch": LISTED.replace("demand 10", "demand -1e30")}, '"demand@low" has'),
        ({"stoch": LISTED.replace("demand 10", "demand 10 demand 11")}, "two different values"),
        ({"stoch": LISTED.replace("demand 10", "demand 10 0.5")}, "follows the value"),
        ({"stoch": LISTED.replace("high ROOT", "high lo")}, 'parent "lo".*Did you mean "low"'),
        ({"stoch": LISTED.replace("high", "low")}, "named twice"),
        ({"stoch": LISTED.replace("demand", "budget")}, 'line 5: .*"budget" is needed in period "NOW"'),
        ({"stoch": INDEP.replace("demand", "budget")}, '"budget" is needed in period "NOW"'),
        ({"stoch": INDEP.replace("LATER", "LAST"), "time": TIME3, "core": CORE3}, 'needed in period "LATER"'),
        ({"stoch": INDEP.replace("LATER", "SOON"), "time": TIME3, "core": CORE3}, 'period "SOON" is not in'),
        ({"stoch": INDEP.replace("B demand", "sell budget")}, "of the later period"),
        ({"stoch": INDEP.replace("ENDATA", BLOCKS[6:])}, "already has a distribution"),
        ({"stoch": stoch("INDEP NORMAL", " B demand 1 1")}, "continuous.*--scenarios"),
        ({"stoch": stoch("INDEP NORMAL", " B demand 1 -1")}, "variance"),
        ({"stoch": INDEP.replace("DISCRETE", "ADD REPLACE")}, "line 2: INDEP is both ADD and REPLACE"),
        ({"stoch": LISTED.replace(" B demand 20", "#RHS demand 20")}, "line 6: .* may be an entry or a remark"),
        ({"stoch": LISTED.replace("demand 20", "demand 20 $stock 1")}, r'line 6: row "\$stock" is not'),
        ({"time": TIME.replace("ENDATA", " NAME stok LAST\nENDATA")}, 'line 5: "NAME" cannot stand in PERIODS'),
        ({"stoch": TIME}, 'expected INDEP, BLOCKS or SCENARIOS, but found "TIME"'),
        ({"stoch": ""}, "no INDEP"),
        ({"time": TIME.replace("sell", "sel")}, r'tim, line 4: column "sel"'),
        ({"time": TIME.replace("stock", "demand")}, 'row "stock" of period "NOW" holds column "sell"'),
        ({"time": TIME.replace("sell", "order")}, "must come after"),
        ({"time": TIME.replace(" sell stock LATER\n", "")}, "at least two periods"),
        ({"stoch": INDEP.replace("demand", "x\x7f" * 200)}, r'row "(x\\x7f){50}\.\.\." is not'),
        ({"scenarios": 11, "limits": Limits(random_values=10)}, "limit of 10 values.*ARROWLP_MAX_RANDOM_VALUES"),
        ({"stoch": BLOCKS, "limits": Limits(random_values=1)}, 'block "d" has more than the limit'),
        ({"scenarios": 0}, "scenarios must be"),
        ({"scenarios": 5, "seed": -1}, "seed must be"),
        ({"scenarios": 11, "limits": Limits(scenarios=10)}, "limit of 10"),
        ({"limits": Limits(scenarios=1)}, "2 scenarios.*limit of 1"),
        ({"stoch": LISTED, "limits": Limits(scenarios=1)}, "2 scenarios.*limit of 1"),
    ],
)
def test_refusals(read, files, says):
    with pytest.raises(InputError, match=says):
        read(**files)


def test_companions(tmp_path):
    core = tmp_path / "a.b.COR.gz"
    core.write_bytes(gzip.compress(CORE.encode()))
    (tmp_path / "a.b.TIME").write_text(TIME)
    with pytest.raises(InputError, match=r"no stoch file.*a\.b\.sto"):
        read_smps(core)
    (tmp_path / "other").write_text(LISTED)
    assert read_smps(core, stoch=tmp_path / "other").num_scenarios == 2
    (tmp_path / "a.b.sce.gz").write_bytes(gzip.compress(LISTED.encode()))
    assert read_smps(core).col_names[1] == "sell@low"
    (tmp_path / "a.b.sto").write_text(INDEP)
    with pytest.raises(InputError, match="could each be the stoch file"):
        read_smps(core)


@pytest.mark.parametrize("seed", range(5))
def test_mutated_files_give_a_model_or_a_clear_error(read, seed):
    rng = random.Random(seed)
    extra = "UP FX LO SC BL ADD MULTIPLY NORMAL UNIFORM EXPLICIT ROWS COLUMNS profit spare left waste LAST 0 1 -1 1e400"
    pool = [*(TIME3 + INDEP + LISTED + BLOCKS + extra).split(), "\n", "", "\x00", "é"]
    outcomes = set()
    for _ in range(100):
        files = {"stoch": rng.choice([INDEP, LISTED, BLOCKS]), "time": TIME3}
        target = rng.choice(["stoch", "stoch", "time"])
        words = re.split(r"(\s)", files[target])
        for _ in range(rng.randint(1, 2)):
            words[rng.randrange(len(words))] = rng.choice(pool)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ModelWarning)
            try:
                model = read(**files | {target: "".join(words)}, core=CORE3, scenarios=rng.choice([None, 3]))
            except InputError as error:
                assert "news." in str(error)
                outcomes.add("refused")
            else:
                assert isinstance(model, Problem) or whole_problem(model).nonzeros == model.nonzeros
                outcomes.add("read")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("sections", [[], ["SCENARIOS"], ["INDEP DISCRETE", "BLOCKS DISCRETE"]])
def test_with_nothing_random_it_is_the_core(read, sections):
    with pytest.warns(ModelWarning, match="news.sto: nothing in it is random"):
        model = read(stoch(*sections))
    assert (list(model.col_names), list(model.row_upper)) == (["order", "sell"], [100, 0, 15])


def test_a_random_bound_may_cross_by_rounding(read):
    core = CORE.replace("ENDATA", "BOUNDS\n UP bnd sell 0.3\nENDATA")
    model = read(stoch("INDEP DISCRETE", " LO bnd sell 0.30000000000000004 0.5", " LO bnd sell 0 0.5"), core=core)
    assert [(model.blocks[k].col_lower[0], model.blocks[k].col_upper[0]) for k in (0, 1)] == [(0.3, 0.3), (0, 0.3)]


def test_the_example_in_the_docs(tmp_path, monkeypatch, capsys):
    page = (Path(__file__).parents[4] / "docs" / "stochastic.md").read_text()
    for name, text in re.findall(r"`(news\.\w+)`.*\n\n```text\n([^`]*)```", page):
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    code = re.search(r"```python\n([^`]*)```", page)[1]
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print.*# (.*)", code)


EXPLICIT = "TIME\nPERIODS EXPLICIT\n NOW\n LATER\nROWS\n budget NOW\n stock LATER\n demand LATER\n"
EXPLICIT += "COLUMNS\n order NOW\n sell LATER\nENDATA\n"
BOUNDED = LISTED.replace("B demand 10", "B demand 10 stock 1\n UP bnd sell 9")


@pytest.mark.parametrize(
    "renamed",
    [
        {},
        {"NOW": "STAGE #1", "LATER": "STAGE #2", "low": "low#"},
        *({name: mark + name for name in ("NOW", "LATER", "sell", "demand", "low", "bnd")} for mark in "$*#"),
    ],
)
def test_remarks_change_nothing(read, renamed):
    def rewritten(text, rng):
        lines = re.sub(r"\w+", lambda word: renamed.get(word[0], word[0]), text).splitlines()
        return "\n".join(with_remarks(lines, rng) if rng else lines)

    for attempt, files in enumerate(itertools.product([INDEP, BOUNDED, BLOCKS] * 2, [TIME, EXPLICIT], [CORE])):
        rng = random.Random(attempt) if attempt > 5 or not renamed else None
        remarked = [rewritten(text, rng) for text in files]
        assert read(*remarked).digest() == read(*files).digest(), remarked


@pytest.mark.parametrize("name", ["INDEP", "LISTED", "BLOCKS", "TIME", "EXPLICIT"])
def test_a_stray_line_or_word_is_never_passed_over(read, name):
    kind, lines = "time" if name in ("TIME", "EXPLICIT") else "stoch", globals()[name].splitlines()
    strays = [" B stock 7", " B stock 7 LATER 1", " *sel stock 7", " SC c ROOT 0.5", " BL d 0.5", " extra", " 7"]
    strays += [" sell demand LAST", " stock NOW", "EXTRA"]
    clean = outcome(read, **{kind: "\n".join(lines)})
    for content in with_strays(lines[1:], strays, ["extra", "7"]):
        renames_a_period = name == "TIME" and re.search("budget NOW .", content)
        assert renames_a_period or outcome(read, **{kind: f"{lines[0]}\n{content}"}) != clean, content
