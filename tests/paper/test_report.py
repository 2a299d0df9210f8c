"""The report says what the verdicts say, whichever families ran, and needs no font for its mathematics."""

import importlib
import json
import re
from xml.etree import ElementTree

import pytest
from checkout import ROOT
from matplotlib.image import imsave

from zeno_lib.display.formulas import formula
from zeno_lib.display.markup import mathematics, whole_numbers
from zeno_lib.paper import overview, summary
from zeno_lib.paper.captions import caption_of
from zeno_lib.paper.family import families
from zeno_lib.paper.report import write_report
from zeno_lib.pipeline import layout
from zeno_lib.pipeline.jobs import write_json

CLAIMS = [
    claim
    for name, family in families().items()
    if family.claims
    for claim in importlib.import_module(f"zeno_lib.paper.{name}.claims").CLAIMS
]
CAPTIONS = {(name, f): caption_of(name, f) for name, family in families().items() for f in family.figures}


def record(name, verdict="confirmed", **more):
    family = name.partition(".")[0]
    figure = layout.FIGURE.format(family=family, figure=families()[family].figures[0], format="png")
    base = dict.fromkeys(("instead", "counterexample", "standing"))
    base |= {"id": name, "verdict": verdict, "family": family, "figure": figure, "findings": [], "data": []}
    base |= {"title": f"Title of {name}", "place": "Sec. I", "statement": "$x^2$", "remark": ""}
    return base | {"part": "beyond" if family == "beyond" else "paper"} | more


def slope(expected, value, verdict="confirmed"):
    words = {"case": "c", "predicted": "p", "measured": "1.5e-07 ± 0.001", "note": "", "verdict": verdict}
    return words | {"expected": expected, "value": value, "window": [1, 2]}


KICK = [
    record("kick.a", headline="A holds", findings=[slope(-2, -2.01), slope(-2, -3)]),
    record("kick.b", "refuted", instead="kick.c", counterexample="1", findings=[slope(3, 2, "refuted")]),
    record("kick.c", findings=[slope(2, 2)]),
    record("kick.d", "inconclusive", headline="D holds"),
]
BEYOND = [record("beyond.a", headline="E holds"), record("beyond.b", headline="F holds")]


def test_the_three_sentences_count_apart_and_tell_only_what_is_confirmed():
    assert summary.sentences(KICK + BEYOND) == [
        "Of the paper's 3 claims tested here, 1 is confirmed, 1 is refuted and 1 is inconclusive; "
        "we find that A holds.",
        "Our one correction to its printed statements is confirmed.",
        "Our 2 claims beyond the paper are all confirmed; we find that E holds, and that F holds.",
    ]


def test_a_run_without_claims_says_so():
    assert not re.search(r"\d|confirmed", " ".join(summary.sentences([])))
    assert summary.sentences(BEYOND)[:2] == summary.sentences([])[:2]


def test_the_terminal_counts_apart(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = layout.VERDICTS.format(family="kick")
    (tmp_path / path).parent.mkdir(parents=True)
    write_json(path, KICK)
    assert list(summary.lines({path})) == [
        "The paper's claims: 1 confirmed, 1 refuted, 1 inconclusive",
        "Our corrections: 1 confirmed, 0 refuted, 0 inconclusive",
    ]


def test_the_overview_draws_each_fit_once():
    points = overview.fitted(KICK)
    assert sorted(points) == [
        (-2, -3, "faster"),
        (-2, -2.01, "paper"),
        (2, 2, "correction"),
        (3, 2, "refuted"),
    ]
    lines = [line for line in overview.exponents(points).axes[0].lines if line.get_linestyle() == "None"]
    assert sorted(tuple(xy) for line in lines for xy in line.get_xydata()) == sorted(p[:2] for p in points)


def test_a_rounded_slope_is_not_drawn_as_faster():
    rounded = record("udd.a", findings=[slope(7, 6.94) | {"rounded": 7}, slope(6, 5.98) | {"rounded": 6}])
    assert [point.kind for point in overview.fitted([rounded])] == ["rounded", "paper"]


@pytest.fixture
def page(tmp_path, monkeypatch):
    def write(verdicts, names):
        for name in names:
            (tmp_path / "figures" / name).mkdir(parents=True)
            for figure in families()[name].figures:
                imsave(f"figures/{name}/{figure}.png", [[0]])
        write_report("index.html", verdicts, names)
        assert (tmp_path / "exponents.pdf").is_file()
        return (tmp_path / "index.html").read_text(encoding="utf-8").partition("<body>")[2]

    monkeypatch.chdir(tmp_path)
    return write


@pytest.mark.parametrize(
    ("verdicts", "names"), [(KICK + BEYOND, ["kick", "comparison", "beyond"]), ([], ["comparison"]), ([], [])]
)
def test_a_page_with_families_turned_off(page, verdicts, names):
    html = page(verdicts, names)
    assert all(f'id="{anchor}"' in html for anchor in re.findall(r'href="#([^"]*)"', html))
    assert not re.search(r"<ul>\s*</ul>|</h2>\s*(</section>|<h2)", html)
    assert html.count("<figure") == sum(len(families()[name].figures) for name in names) + bool(verdicts)
    assert "Uhrig sequences" in re.search("Turned off.*", html)[0] and "is redrawn" not in html
    assert ('<span class="whole">1.5e-07 ± 0.001</span>' in html) == bool(verdicts)


def test_released_verdicts_have_no_titles_and_still_make_a_page(page):
    stored = json.loads((ROOT / "tests/data/format1/verdicts.json").read_bytes())
    assert "<h3>compact.general</h3>" in page(stored, ["compact"])


def test_each_claim_has_a_short_title_of_its_own():
    titles = [claim.title for claim in CLAIMS]
    assert len(set(titles)) == len(titles) and all(0 < len(title) <= 50 for title in titles)


def test_the_paper_s_figures_are_marked():
    marked = {caption.paper: place for place, caption in CAPTIONS.items() if caption.paper}
    assert marked == {1: ("udd", "errors"), 2: ("randomized", "trace_distance")}


def test_all_mathematics_is_set():
    texts = [caption.text for caption in CAPTIONS.values()]
    texts += [text for claim in CLAIMS for text in (claim.statement, claim.remark, claim.headline)]
    for text in texts:
        assert not re.search(r"[$\\]", mathematics(text).striptags()), text


def test_an_exponent_sits_just_above_its_base():
    def top(latex):
        return -float(ElementTree.fromstring(formula(latex)).get("viewBox").split()[1])

    assert top("N") < top("N^2") < 1.6 * top("N")


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("errs by 3.59e-08, not 1E+3.", ["3.59e-08", "1E+3"]),
        ("−2.000 ± 0.001 in 1,024 steps", ["−2.000 ± 0.001", "1,024"]),
        ("suzuki4 and random_7_3", []),
        ("<b>1e-4</b> & $x$ 'a'", ["1e-4"]),
    ],
)
def test_numbers_stay_whole_and_text_stays_text(text, numbers):
    html = whole_numbers(text)
    assert re.findall('<span class="whole">(.*?)</span>', html) == numbers
    assert "<b>" not in html and html.striptags() == text
