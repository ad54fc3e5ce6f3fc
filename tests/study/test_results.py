"""A study's statistics, tables and plots, on runs with known outcomes."""

import csv
import io
import pickle

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

from bmhs_fast.study import Record, Study, Table
from bmhs_fast.study.significance import holm

VALUES = {
    "one": {"a": [100] * 4 + [98] * 4, "b": list(range(80, 88)), "c": [100] * 4 + [98] * 4},
    "two": {"a": list(range(50, 58)), "b": list(range(40, 48)), "c": list(range(60, 68))},
}
STUDY = Study(
    {
        "methods": {method: {"reconstruction": method == "c"} for method in "abc"},
        "instances": VALUES,
        "references": {
            "one": {"bound": 100, "proven": True, "stated": None},
            "two": {"bound": 80, "proven": False, "stated": 64},
        },
    },
    [
        Record(method, instance, run, 0, value, 110, False, 99, 0.5, [[1, 10], [10 * (run + 1), value]])
        for instance, methods in VALUES.items()
        for method, values in methods.items()
        for run, value in enumerate(values)
    ],
)


def test_summary():
    first, *_, last = STUDY.summary().rows
    assert first == pytest.approx(["one", "a", 8, 100, 98, 99, (8 / 7) ** 0.5, 50, 0.5, 1, 25, 100, None])
    assert last == pytest.approx(["two", "c (reconstruction)", 8, 67, 60, 63.5, 6**0.5, 50, 0.5, 20.625, 65, None, 80])


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])


def test_rank_sum_tests():
    rows = STUDY.rank_sum_tests("a").rows
    assert [row[2] for row in rows] == ["worse", "no difference", "worse", "better"]
    p = stats.mannwhitneyu(VALUES["two"]["c"], VALUES["two"]["a"]).pvalue
    assert rows[3][3:] == pytest.approx([p, 4 * p])


def test_friedman():
    p = stats.friedmanchisquare([99, 53.5], [83.5, 43.5], [99, 63.5]).pvalue
    assert STUDY.friedman().rows == [["c (reconstruction)", 1.25, p], ["a", 1.75, p], ["b", 3, p]]


def test_names_are_escaped_in_every_form(capsys):
    name = "=a_b|50% [red]&\\"
    table = Table("Title", {"name": None, "x": ".1f"}, [[name, 1.25], ["b", None]])
    assert r"| =a\_b\|50% \[red\]\&\\ | 1.2 |" in table.to_markdown()
    assert r"=a\_b\textbar{}50\% {[}red{]}\&\textbackslash{} & 1.2 \\" in table.to_latex()
    assert list(csv.reader(table.to_csv().splitlines()))[1:] == [["'" + name, "1.25"], ["b", ""]]
    table.print()
    assert name in capsys.readouterr().out


def test_the_plot_shows_the_median_and_the_spread():
    (axes,) = STUDY.plot("one").axes
    assert [line.get_ydata()[-1] for line in axes.lines] == pytest.approx([1, 16.5, 1])
    assert len(axes.collections) == len({line.get_linestyle() for line in axes.lines}) == 3
    assert axes.lines[2].get_label() == "c (reconstruction)"


def study_of(values, **known):
    """From each instance's final values for each method."""
    methods = next(iter(values.values()))
    header = {
        "methods": {method: {"reconstruction": False} for method in methods},
        "instances": values,
        "references": dict.fromkeys(values, {"bound": None, "proven": False, "stated": None} | known),
    }
    records = [
        Record(method, instance, run, 0, value, None, False, 9, 1, [] if value is None else [[1, value]])
        for instance, runs in values.items()
        for method in methods
        for run, value in enumerate(runs[method])
    ]
    return Study(header, records)


# The worked example of J. Demšar, "Statistical comparisons of classifiers over multiple data sets", JMLR 7, 2006: the
# ranks in its Table 6, of four variants of C4.5 on 14 data sets.
RANKS = [
    *([4, 3, 2, 1], [1, 2, 3, 4], [4, 1, 2, 3], [4, 1, 3, 2], [4, 2, 3, 1], [1, 2.5, 4, 2.5], [3, 2, 4, 1]),
    *([2.5, 2.5, 4, 1], [4, 3, 2, 1], [2.5] * 4, [4, 2.5, 1, 2.5], [3, 2, 4, 1], [4, 1, 2, 3], [3, 1, 4, 2]),
]


def ranked(rows):
    names = ("plain", "m", "cf", "m+cf")
    values = {str(k): {name: [rank] for name, rank in zip(names, row, strict=True)} for k, row in enumerate(rows)}
    return study_of(values, minimize=True)


def test_the_published_example():
    study = ranked(RANKS)
    rows = study.friedman().rows
    assert {name: round(rank, 3) for name, rank, _ in rows} == {"plain": 3.143, "m": 2, "cf": 2.893, "m+cf": 1.964}
    ties = 1 - (3 * 6 + 60) / (14 * 4 * 15)  # SciPy corrects for them, and the paper does not
    assert stats.chi2.isf(rows[0][2], 3) * ties == pytest.approx(9.28, abs=0.005)
    assert "critical difference 1.25" in [text.get_text() for text in study.plot_ranks().axes[0].texts]
    assert {row[2] for row in study.post_hoc().rows} == {"no difference"}
    holm_rows = study.post_hoc("plain").rows
    assert [row[2] for row in holm_rows] == ["better", "better", "no difference"]
    assert [row[4] for row in holm_rows] == pytest.approx([3 * 0.016, 3 * 0.016, 0.607], abs=0.002)


def test_nemenyis_verdicts_agree_with_the_diagram():
    study = ranked(RANKS * 2)  # its critical difference is 0.89
    different = {(row[0], row[1]) for row in study.post_hoc().rows if row[2] == "better"}
    assert different == {("m+cf", "cf"), ("m+cf", "plain"), ("m", "cf"), ("m", "plain")}
    bars = [line.get_xdata() for line in study.plot_ranks().axes[0].lines if line.get_linewidth() == 3]
    assert np.array(bars) == pytest.approx(np.array([[1.964, 2], [2.893, 3.143]]), abs=0.02)


def test_no_post_hoc_test_finds_what_friedmans_did_not():
    table = ranked([[1, 2, 3, 4], [1, 3, 2, 4], [1, 3, 2, 4], [2, 1, 4, 3], [3, 2, 1, 4], [2, 4, 3, 1]]).post_hoc()
    assert "Friedman's test found no difference" in table.title and {row[2] for row in table.rows} == {"no difference"}


def test_the_papers_table():
    table = STUDY.paper_table("a")
    assert table.to_markdown().splitlines() == [
        "| instance | a | b | c (reconstruction) |",
        "| --- | ---: | ---: | ---: |",
        "| one | **99.0000 ± 1.0690** | 83.5000 ± 2.4495 − | **99.0000 ± 1.0690** = |",
        "| two | 53.5000 ± 2.4495 | 43.5000 ± 2.4495 − | **63.5000 ± 2.4495** + |",
        "| wins/ties/losses | - | 0/0/2 | 1/1/0 |",
    ]
    assert STUDY.paper_table("b", methods=["c", "b"], decimals=1).to_latex().splitlines()[1:] == [
        r"\begin{tabular}{lrr}",
        r"\toprule",
        r"instance & c (reconstruction) & b \\",
        r"\midrule",
        r"one & \textbf{\boldmath 99.0 $\pm$ 1.1} + & 83.5 $\pm$ 2.4 \\",
        r"two & \textbf{\boldmath 63.5 $\pm$ 2.4} + & 43.5 $\pm$ 2.4 \\",
        r"\midrule",
        r"wins/ties/losses & 2/0/0 & - \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]
    _, two, totals = csv.DictReader(table.to_csv().splitlines())
    assert (two["b mean"], two["b mark"], two["b best"], totals["b mark"]) == ("43.5", "loss", "False", "0/0/2")
    assert pickle.loads(pickle.dumps(table)) == table


def test_holms_correction_of_the_marks():
    study = study_of({str(k): {"a": [1, 2, 3, 4], "b": [5, 6, 7, 8]} for k in range(3)})
    assert [study.paper_table(holm=holm).rows[-1][2] for holm in (False, True)] == ["3/0/0", "0/3/0"]


def test_failed_runs_minimising_and_huge_values():
    study = study_of({"x": {"a": [1, None], "b": [2**60 + 1] * 2, "c": [2**60] * 2, "d": [None] * 2}}, minimize=True)
    _, *cells = study.paper_table(decimals=0).rows[0]
    assert [(cell.is_best, cell.failed) for cell in cells] == [(False, 1), (False, 0), (True, 0), (False, 2)]
    assert "| 1 (1 failed) |" in study.paper_table(decimals=0).to_markdown()
    assert [row[0] for row in study.friedman().rows][:2] == ["c", "b"]
    assert study.plot("x").axes and study.plot_boxes(measure="value").axes and study.plot_success().axes


def test_gaps_to_stated_values():
    given = {"one": 200}
    assert [row[9] for row in STUDY.summary(gap_to=given, methods=["a"]).rows] == pytest.approx([50.5, 100 * 10.5 / 64])
    assert [row[1].mean for row in STUDY.paper_table(gap_to=given).rows[:2]] == pytest.approx([50.5, 100 * 10.5 / 64])
    assert STUDY.to_frame(gap_to=given).gap.iloc[-1] == pytest.approx(-100 * 3 / 64)
    assert study_of({"x": {"a": [150]}}, minimize=True, stated=100).summary(gap_to="stated").rows[0][9] == 50
    with pytest.raises(ValueError, match="'one' has no stated value"):
        STUDY.paper_table(gap_to="stated")


def test_the_frame_has_a_row_for_each_run():
    frame = STUDY.to_frame()
    assert len(frame) == 48 and frame.groupby(["instance", "method"]).value.mean()["two", "b"] == 43.5
    assert frame.gap.iloc[4] == 2


def test_greek_letters_in_latex():
    assert r"($\mu$+$\lambda$) $\Lambda$ \\" in Table("", {"(μ+λ) Λ": None}, []).to_latex()


@pytest.mark.parametrize(
    ("band", "edges"), [("quartiles", [81.75, 85.25]), ("range", [80, 87]), ("deviation", [81.05, 85.95]), (None, None)]
)
def test_bands_and_axes(band, edges):
    (axes,) = STUDY.plot("one", methods=["b"], measure="value", band=band, xscale="linear").axes
    assert [(line.get_label(), line.get_ydata()[-1]) for line in axes.lines] == [("b", 83.5), ("optimum", 100)]
    assert (axes.get_xscale(), axes.get_yscale(), len(axes.collections)) == ("linear", "linear", band is not None)
    for shaded in axes.collections:
        corners = shaded.get_paths()[0].vertices
        assert sorted(set(corners[corners[:, 0] == 99, 1])) == pytest.approx(edges, abs=0.01)


def test_box_plots_and_the_share_that_reaches_a_target():
    (axes,) = STUDY.plot_boxes("two", measure="value").axes
    assert [line.get_ydata()[0] for line in axes.lines if line.get_linewidth() == 1.6] == [53.5, 43.5, 63.5]
    for options, shares in [({}, [25, 0, 50]), ({"within": 2}, [50, 0, 81.25]), ({"target": 54}, [75, 50, 100])]:
        assert [line.get_ydata()[-1] for line in STUDY.plot_success(**options).axes[0].lines] == shares
    (line,) = STUDY.plot_success("one", methods="a").axes[0].lines
    assert np.interp([9, 10, 39, 45], *line.get_data()).tolist() == [0, 12.5, 37.5, 50]
    with pytest.raises(ValueError, match="name one instance"):
        STUDY.plot_boxes(measure="value")


@pytest.mark.parametrize("kind", ["plot", "plot_boxes", "plot_ranks", "plot_success"])
@pytest.mark.parametrize("has_axes", [False, True])
def test_every_plot_takes_axes_and_saves_without_type_3_fonts(kind, has_axes):
    names = ["_first", "$x", *"abcdefg"]
    study = study_of({instance: {name: [k, k + 1] for k, name in enumerate(names)} for instance in "xy"})
    axes = Figure().subplots(1, 2)[1] if has_axes else None
    figure = getattr(study, kind)(*["x"] * (kind == "plot"), ax=axes)
    assert figure.axes[-1].lines and (axes is None or (figure is axes.figure and not figure.axes[0].lines))
    pickle.loads(pickle.dumps(figure)).savefig(out := io.BytesIO(), format="pdf")
    assert b"FontFile2" in out.getvalue() and b"Type3" not in out.getvalue()
    assert matplotlib.rcParams["pdf.fonttype"] == 3
    if kind in ("plot", "plot_success"):
        assert len({(line.get_linestyle(), line.get_marker()) for line in figure.axes[-1].lines}) == 9
        assert (axes.get_legend() if axes else figure.legends[0]).get_texts()[0].get_text() == "_first"
