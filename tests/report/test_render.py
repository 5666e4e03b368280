import math
import warnings

import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from isoabacus.report.chart import GREY, Band, Chart, Line, Panel, Rule, Scale, Shade, colours, key
from isoabacus.report.layout import draw
from isoabacus.report.render import save
from isoabacus.report.scales import fit
from isoabacus.report.sheet import DPI


def chart_of(marks, x=None, y=None, name="a"):
    panel = Panel(x or Scale(name), y or Scale(name), marks, name, name)
    return Chart("chart", name, [[panel]], [key(name)], footnote=name)


def pixels_of(chart, folder):
    save(chart, [folder / "a.png"])
    return np.asarray(Image.open(folder / "a.png").convert("RGB")).astype(int)


@pytest.mark.parametrize("log", [False, True])
def test_a_point_is_drawn_at_the_labels_of_its_values(log, tmp_path):
    """Measured on the pixels of the file, so that it covers every transform on the way."""
    x, y = Scale("x", log, 1, 100), Scale("y", log, 0.001, 1)
    at = (10, 0.01) if log else (20, 0.6)
    chart = chart_of([Line([at[0]], [at[1]], "#0000ff", "", "o", size=6)], x, y)
    pixels = pixels_of(chart, tmp_path)
    rows, columns = np.nonzero(np.abs(pixels - [0, 0, 255]).sum(axis=2) < 40)
    boxes = {text.text: text.shape.get_extents() for text in draw(chart).texts}
    across, up = (DPI * boxes[f"{value:g}"].get_points().mean(axis=0) for value in at)
    assert (columns.mean(), rows.mean()) == pytest.approx((across[0], up[1]), abs=2.5)


def test_bands_break_at_nan_and_marks_stay_inside_the_frame(tmp_path):
    band = Band([0, 1, 2, 3, 4], [1, 1, np.nan, 1, 1], [2, 2, 2, np.inf, np.inf], "#ff0000")
    marks = [band, Line([2, 2], [-9, 9], "#0000ff")]
    pixels = pixels_of(
        chart_of(marks, Scale("x", low=0, high=4), Scale("y", low=0, high=4)), tmp_path
    )
    tinted = (np.abs(pixels - [255, 219, 219]).max(axis=2) < 6).sum(axis=0)
    line = (np.abs(pixels - [0, 0, 255]).max(axis=2) < 30).sum(axis=0)
    middle, quarter, frame = line.argmax(), 0.22 * pixels.shape[1], 2.9 * DPI
    assert line.max() == pytest.approx(frame, abs=4)
    heights = [tinted[round(middle + k * quarter)] / frame for k in (-1.4, -0.4, 0.4, 1.4)]
    assert heights == pytest.approx([0.25, 0, 0, 0.75], abs=0.04)


@pytest.mark.parametrize("count", [7, 10])
def test_the_palest_tints_outlast_the_palette(count, tmp_path):
    marks = [Band([k, k + 1], [0, 0], [1, 1], c) for k, c in enumerate([*colours(count), GREY])]
    x = Scale("x", low=0, high=count + 2)
    pixels = pixels_of(chart_of([*marks, Shade(count + 1, math.inf)], x), tmp_path)
    row = pixels[len(pixels) // 2 + 20, 200:-50]
    assert (pixels[0, 0] == 255).all()
    assert (row.min(axis=1) < 245).all()


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        (r"$\frac{1$ x $", r"$\frac{1$ x $"),
        ("_hidden", "_hidden"),
        ("橋é", "<U+6A4B>é"),
        ("a\nb\x00", r"a\nb\x00"),
    ],
)
def test_a_name_is_drawn_as_it_is_in_every_place(name, shown, tmp_path):
    chart = chart_of([], name=name)
    assert [text.text for text in draw(chart).texts].count(shown) == 7
    with warnings.catch_warnings(action="error"):
        save(chart, [tmp_path / "a.png", tmp_path / "a.pdf"])


def test_long_names_stay_on_the_figure():
    sheet = draw(chart_of([], name="WMW " * 40 + "x" * 300))
    corners = np.vstack([text.shape.vertices[text.shape.codes == 2] for text in sheet.texts])
    assert (corners > 0).all() and (corners < [sheet.width, sheet.height]).all()


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("values", [[], [np.nan], [0.0], [np.inf, 2.0], [3.0, 3.0], [1e-300, 1.0]])
def test_data_with_nothing_to_show_still_draw(values, log, tmp_path):
    marks = [Line(values, values), Band(values, values, values), Rule("y", np.nan)]
    chart = chart_of([*marks, Shade(0, math.inf)], Scale("x", log), Scale("y", log, high=1))
    with warnings.catch_warnings(action="error"):
        save(chart, [tmp_path / "a.png"])
    assert Image.open(tmp_path / "a.png").width == 1080


@given(st.floats(-12, 9), st.floats(1e-4, 20), st.booleans(), st.floats(0.9, 7))
def test_an_axis_holds_its_data_and_its_labels_tell_the_truth(start, decades, log, inches):
    values = [10**start, 10 ** (start + decades)]
    ruler = fit(Scale("", log), [Line(values, values)], "x", inches)
    assert ruler.low < values[0] < values[1] < ruler.high
    assert len(ruler.ticks) >= 2
    lowered = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-")
    for tick, label in zip(ruler.ticks, ruler.labels, strict=True):
        if label != (plain := label.translate(lowered)) and "−" not in label:
            plain = plain.replace("×10", "e") if "×" in plain else f"1e{plain[2:]}"
        assert float(plain) == pytest.approx(tick, rel=1e-9, abs=0)


def test_files_do_not_depend_on_the_users_style_or_the_time(tmp_path, monkeypatch):
    chart = chart_of([Line([0, 1], [0, 1]), Band([0, 1], [0, 0], [1, 1])])
    first, second = ([tmp_path / f"{name}.{kind}" for kind in ("png", "pdf")] for name in "ab")
    save(chart, first)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "12345")
    with matplotlib.rc_context({"text.usetex": True, "figure.facecolor": "red"}):
        save(chart, second)
    assert [path.read_bytes() for path in first] == [path.read_bytes() for path in second]
