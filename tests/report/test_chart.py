"""Panels become files: the right pixels, real text, and nothing from the user's style."""

import warnings

import matplotlib
import numpy as np
import pypdfium2
import pytest
from matplotlib.figure import Figure
from PIL import Image

from isoabacus.plot.canvas import GREY, Canvas, Pen, colours
from isoabacus.report.drawing.chart import Chart, Panel, draw, save


def panel(act=lambda canvas: None, name="a", x=None, y=None):
    def plot(ax, legend):
        canvas = Canvas(ax)
        canvas.axis("x", **{"label": name} | (x or {}))
        canvas.axis("y", **{"label": name} | (y or {}))
        act(canvas)
        canvas.finish("", legend)

    return Panel(plot, name)


def chart_of(*panels, name="a"):
    return Chart("chart", name, [list(panels)], footnote=name)


def pixels_of(chart, folder):
    save(chart, [folder / "a.png"])
    return np.asarray(Image.open(folder / "a.png").convert("RGB")).astype(int)


def test_bands_break_at_nan_and_run_off_the_top_at_infinity(tmp_path):
    def act(canvas):
        edges = [1, 1, np.nan, 1, 1], [2, 2, 2, np.inf, np.inf]
        canvas.band(Pen("", "#ff0000"), "band", [0, 1, 2, 3, 4], *edges)
        canvas.curve(Pen("", "#0000ff"), [2, 2], [-9, 9])

    square = {"limits": (0, 4)}
    pixels = pixels_of(chart_of(panel(act, x=square, y=square)), tmp_path)
    tinted = (np.abs(pixels - [255, 219, 219]).max(axis=2) < 6).sum(axis=0)
    line = (np.abs(pixels - [0, 0, 255]).max(axis=2) < 30).sum(axis=0)
    middle, quarter = line.argmax(), 0.21 * pixels.shape[1]
    heights = [tinted[round(middle + k * quarter)] / line.max() for k in (-1.4, -0.4, 0.4, 1.4)]
    assert heights == pytest.approx([0.25, 0, 0, 0.75], abs=0.04)


@pytest.mark.parametrize("count", [7, 10])
def test_the_palest_tints_outlast_the_palette(count, tmp_path):
    def act(canvas):
        for k, colour in enumerate([*colours(count), GREY]):
            canvas.band(Pen("", colour), "band", [k, k + 1], [0, 0], [1, 1])

    pixels = pixels_of(chart_of(panel(act, x={"limits": (0, count + 1)})), tmp_path)
    assert (pixels[0, 0] == 255).all()
    assert (pixels[len(pixels) // 2 + 20, 200:-50].min(axis=1) < 245).all()


def test_panels_with_one_label_share_their_limits_and_show_them_once():
    def reaching(end):
        return lambda canvas: canvas.curve(Pen(), [1, end], [1, end])

    panels = [panel(reaching(2)), panel(reaching(9)), panel(), panel(reaching(90), name="b")]
    near, far, empty, other = draw(chart_of(*panels)).axes
    assert near.get_ylim() == far.get_ylim() == empty.get_ylim() == pytest.approx((1, 9), abs=0.5)
    assert other.get_ylim()[1] > 90
    assert [ax.yaxis.get_visible() for ax in (near, far, other)] == [True, False, True]
    (grid,) = far.collections
    assert [line[0, 1] for line in grid.get_segments()] == near.get_yticks().tolist()


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        (r"$\frac{1$x$", r"$\frac{1$x$"),
        ("$x^2$", "$x^2$"),
        ("_hidden", "_hidden"),
        ("橋é", "<U+6A4B>é"),
        ("a\nb\x00", r"a\nb\x00"),
    ],
)
def test_a_name_is_real_text_and_stays_as_it_is_in_every_place(name, shown, tmp_path):
    def act(canvas):
        canvas.curve(Pen(name), [0, 1], [0, 1])
        canvas.note(name)

    with warnings.catch_warnings(action="error"):
        save(chart_of(panel(act, name), name=name), [tmp_path / "a.pdf"])
    assert b"/Font" in (tmp_path / "a.pdf").read_bytes()
    text = pypdfium2.PdfDocument(tmp_path / "a.pdf")[0].get_textpage().get_text_range()
    assert "".join(text.split()).count(shown) == 7


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("values", [[], [np.nan], [0.0], [np.inf, 2.0], [3.0, 3.0], [1e-200, 1.0]])
def test_data_with_nothing_to_show_still_draw(values, log):
    def act(canvas):
        canvas.curve(Pen(), values, values)
        canvas.band(Pen(), "band", values, values, values)

    with warnings.catch_warnings(action="error"):
        figure = draw(chart_of(panel(act, x={"log": log}, y={"log": log})))
        figure.draw_without_rendering()
    assert np.isfinite(figure.axes[0].get_ylim()).all()


def test_a_logarithmic_axis_of_any_length_has_labels_that_tell_the_truth():
    canvas, random = Canvas(Figure((2, 2)).add_subplot()), np.random.default_rng(1)
    canvas.axis("y", "", log=True)
    axis, lowered = canvas.ax.yaxis, str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
    for start, decades in zip(
        random.uniform(-12, 9, 200), np.geomspace(0.02, 20, 200), strict=True
    ):
        low, high = canvas.ax.set_ylim(10**start, 10 ** (start + decades))
        ticks = axis.get_majorticklocs()
        assert ((low <= ticks) & (ticks <= high)).sum() >= 2
        for tick, label in zip(ticks, axis.get_major_formatter().format_ticks(ticks), strict=True):
            if label != (plain := label.translate(lowered)):
                plain = plain.replace("×10", "e") if "×" in plain else f"1e{plain[2:]}"
            assert float(plain) == pytest.approx(tick, rel=1e-9, abs=0)


def test_files_do_not_depend_on_the_users_style_or_the_time(tmp_path, monkeypatch):
    chart = chart_of(panel(lambda canvas: canvas.curve(Pen("a"), [0, 1], [0, 1])))
    first, second = ([tmp_path / f"{name}.{kind}" for kind in ("png", "pdf")] for name in "ab")
    save(chart, first)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "12345")
    with matplotlib.rc_context({"text.usetex": True, "figure.facecolor": "red"}):
        save(chart, second)
    assert [path.read_bytes() for path in first] == [path.read_bytes() for path in second]
