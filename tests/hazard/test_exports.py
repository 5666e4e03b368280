"""Made-up exports of one site, where Sa(T) is exceeded 0.002·(Sa·T/0.2)^−2.5 times a year."""

import math

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from isoabacus.errors import InputError
from isoabacus.hazard.curve import hazard_curve
from isoabacus.hazard.reading.load import load_curves
from isoabacus.notices import notices_of
from isoabacus.study.sections.hazard import FileHazard

SIGNED = "#,,\"generated_by='OpenQuake engine 3.20.0', {}\"\n"
MEAN = SIGNED.format("kind='mean', investigation_time=50.0")
VERSION_2 = "# mean, investigation_time=50.0\n"
POES = (0.1, 0.02, 0.005)
LEVELS = (0.05, 0.1, 0.2, 0.4, 0.8)


def level(poe, period=1.0, site=1.0):
    return site * 0.2 / period * (-math.log1p(-poe) / 50 / 0.002) ** -0.4


def poe(level, years=50):
    return -math.expm1(-years * 0.002 * (level / 0.2) ** -2.5)


def cells(values):
    return ",".join(f"{value:.6E}" for value in values)


def spectra(top=math.inf, periods=(1.0,), sites=(1.0,), poes=POES, name="{p:f}~SA({t})", head=MEAN):
    pairs = [(p, t) for p in poes for t in periods]
    rows = [
        f"{10 + index},45,{cells(min(level(p, t, site), top) for p, t in pairs)}\n"
        for index, site in enumerate(sites)
    ]
    return f"{head}lon,lat,{','.join(name.format(p=p, t=t) for p, t in pairs)}\n{''.join(rows)}"


def curve(levels=LEVELS, name="poe-{}", head=None, factor=1.0):
    head = head or SIGNED.format("investigation_time=50.0, imt='SA(1.0)'")
    values = cells(poe(x / factor) for x in levels)
    return f"{head}lon,lat,{','.join(map(name.format, levels))}\n10,45,{values}\n"


def nrml(block):
    return f'<nrml xmlns="http://openquake.org/xmlns/nrml/0.4" xmlns:gml="urn:gml">{block}</nrml>'


def nrml_spectra(p, top=math.inf):
    return nrml(
        f'<uniformHazardSpectra investigationTime="50.0" poE="{p}" statistics="mean">'
        "<periods>0.0 1.0</periods><uhs><gml:Point><gml:pos>10 45</gml:pos></gml:Point>"
        f"<IMLs>{level(p, 2):.7E} {min(level(p), top):.7E}</IMLs></uhs></uniformHazardSpectra>"
    )


def nrml_map(p, top=math.inf):
    return nrml(
        f'<hazardMap IMT="SA" saPeriod="1.0" saDamping="5.0" investigationTime="50.0" poE="{p}" '
        f'statistics="mean"><node iml="{min(level(p), top):.7E}" lon="10" lat="45"/></hazardMap>'
    )


def one_map(p, top=math.inf):
    values = cells([level(p, 2), min(level(p), top)])
    return SIGNED.format("checksum=1") + f"lon,lat,PGA,SA(1.0)\n10,45,{values}\n"


def map_name(p):
    return f"hazard_map-mean-{round(-50 / math.log1p(-p))}y_7.csv"


@pytest.fixture
def folder(hazard, tmp_path):
    def build(files, periods=(1.0,), **keys):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        return hazard({"type": "file", "files": ".", **keys}, periods=periods, base=tmp_path)

    return build


def check(dataset, points, warnings=(), rel=1e-5):
    """The curve is the site's, out to where a clipped point would have bent it."""
    assert hazard_curve(dataset, 1.0).rate([0.2, 1.0]) == pytest.approx(
        [2e-3, 2e-3 * 5**-2.5], rel=rel
    )
    assert dataset["source_im"].count() == points
    assert [notice.code for notice in notices_of(dataset) if notice.warning] == list(warnings)


@pytest.mark.parametrize(
    ("text", "keys", "reason"),
    [
        (spectra(0.5), {}, "round number"),
        (spectra(0.6).replace("6.000000E-01", "6.00000024E-01"), {}, "round number"),
        (spectra(0.5123457, poes=(*POES, 0.001)), {}, "two return periods"),
        (spectra(0.5123457, sites=(1, 1.05)), {"site_row": 1}, "other sites"),
        (spectra(0.5123457, periods=(0.9, 1.0)), {}, "another period"),
        (spectra(0.6123457), {"top_level": 0.6123457}, "top_level"),
        (spectra(0.5, name="SA({t})-{p}"), {}, "round number"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_clipped_ordinate_is_left_out(from_text, text, keys, reason):
    dataset = from_text(text, **keys)
    check(dataset, 2, ["hazard_clipped"])
    assert reason in notices_of(dataset)[0].message


def test_a_steep_end_with_no_other_evidence_is_kept_and_questioned(from_text):
    dataset = from_text(spectra(0.5123457))
    assert dataset["source_im"].count() == 3
    assert [notice.code for notice in notices_of(dataset)] == ["hazard_may_be_clipped"]
    assert notices_of(from_text(spectra(0.5123457), top_level=3)) == []


def test_honest_ordinates_are_kept(from_text):
    check(from_text(spectra()), 3)
    check(from_text(spectra(sites=(1, 1, 0.9)), site_row=1), 3)  # two sites alike
    check(from_text(spectra(0.7, sites=(1, 1.2, 1.3)), site_row=1), 3)  # clipped elsewhere
    check(from_text(spectra(0.7, periods=(0.7, 1.0))), 3)  # clipped at another period
    # Round by chance, and another site goes higher
    by_chance = spectra(sites=(0.5 / level(0.005), 1))
    assert from_text(by_chance, site_row=1)["source_im"].count() == 3
    typed = MEAN + "lon,lat,0.1~SA(1.0),0.02~SA(1.0),0.005~SA(1.0)\n10,45,0.196,0.379,0.7\n"
    assert from_text(typed)["source_im"].count() == 3


def test_a_period_that_is_clipped_throughout(from_text, tmp_path):
    text = spectra(0.7, periods=(0.1, 1.0, 2.0))
    check(from_text(text), 3)
    with pytest.raises(InputError, match=r"needs two levels.*top level of the hazard run"):
        from_text(text, periods=[0.5])
    (tmp_path / "uhs.csv").write_text(text)
    curves, _, notices = load_curves(FileHazard(type="file", files="uhs.csv"), tmp_path, [0.1, 8])
    assert [each.period for each in curves] == [1, 2]
    assert [notice.code for notice in notices] == ["hazard_periods_left_out"]


@pytest.mark.parametrize("write", [nrml_spectra, nrml_map, one_map])
def test_a_file_for_each_return_period(folder, write):
    # A name's whole years are within 0.1% of the return period.
    rel = 3e-3 if write is one_map else 1e-5
    check(folder({map_name(p): write(p) for p in POES}), 3, rel=rel)
    check(folder({map_name(p): write(p, 0.5) for p in POES}), 2, ["hazard_clipped"], rel=rel)


def test_maps_whose_names_give_no_return_period(hazard, tmp_path):
    for p in POES:
        (tmp_path / f"{p}.csv").write_text(one_map(p).split("\n", 1)[1])
    with pytest.raises(InputError, match="Give `return_period`"):
        hazard({"type": "file", "files": "*.csv"}, base=tmp_path)
    files = [{"path": f"{p}.csv", "return_period": -50 / math.log1p(-p)} for p in POES]
    check(hazard({"type": "file", "files": files}, base=tmp_path), 3)


OTHER_OUTPUTS = {
    "Mag_Dist-0_7.csv": SIGNED.format("investigation_time=50.0, mag_bin_edges=[5.0, 6.0]")
    + "imt,iml,poe,mag,dist,rlz0\nSA(1.0),0.2,0.1,5.5,10,0.06\nSA(1.0),0.4,0.02,5.5,10,0.01\n",
    "TRT-mean-0_7.csv": "imt,iml,poe,trt,mean\nSA(1.0),0.2,0.1,Crust,0.06\n",
    "rlz-0-PGA-sid-0-poe-0_Lon_Lat.csv": "# lon_bin_edges=[9, 11]\nlon,lat,poe\n9.5,44.5,0.01\n",
    "realizations_7.csv": SIGNED.format("checksum=1") + "rlz_id,branch_path,weight\n0,A~A,1.0\n",
    "avg_gmf_7.csv": SIGNED.format("checksum=1") + "lon,lat,gmv_PGA\n10,45,0.1\n11,45,0.2\n",
    "source_model.xml": nrml("<sourceModel/>"),
    "job.ini": "[general]\n",
}


def test_a_whole_export_folder(folder):
    files = {
        **OTHER_OUTPUTS,
        **{map_name(p): one_map(p) for p in POES},
        "hazard_uhs-mean_7.csv": spectra(),
        "hazard_map-mean_7.csv": spectra(name="SA({t})-{p}"),
        "hazard_curve-rlz-000-SA(1.0)_7.csv": curve(factor=0.7),
        "quantile_curve-0.85-SA(1.0)_7.csv": curve(factor=1.5),
        "quantile_map-0.85-475y_7.csv": one_map(0.02),
    }
    check(folder(files), 3)
    dataset = folder({"hazard_curve-mean-SA(1.0)_7.csv": curve()})
    check(dataset, 5)
    assert "Mag_Dist-0_7.csv is a disaggregation" in dataset.attrs["notices"]
    check(folder({"notes.txt": "From the consultant"}), 5, ["hazard_files_passed_over"])
    with pytest.raises(InputError, match="the row has"):
        folder({"hazard_curve-mean-SA(2.0)_7.csv": curve()[:-15]})


def test_periods_that_have_only_the_points_of_spectra_are_named_beside_full_curves(folder):
    def said(dataset):
        return [n.message for n in notices_of(dataset) if n.code == "hazard_short_curves"]

    assert not said(folder({"uhs.csv": spectra(periods=(1.0, 2.0))}, (1.0, 2.0)))
    assert not said(folder({"curve.csv": curve()}, (1.0,)))
    [message] = said(folder({}, (1.0, 2.0)))
    assert "no full curve of SA(2). " in message and "points of uhs.csv" in message
    assert "9,975 years" in message  # 0.5% in 50


def test_other_outputs_alone_are_named(from_text):
    for name, text in list(OTHER_OUTPUTS.items())[:-1]:
        with pytest.raises(InputError, match=r"is a disaggregation|no hazard"):
            from_text(text, name=name)


def test_spectra_of_two_runs_that_disagree(folder):
    with pytest.raises(InputError, match=r"b\.csv: has a second value of SA\(1\)"):
        folder({"a.csv": spectra(), "b.csv": spectra(sites=(1.1,))})


@pytest.mark.parametrize("levels", [LEVELS, (*LEVELS, 1.6), (0.02, *LEVELS)])
@pytest.mark.parametrize("name", ["SA(1.0)-{}", "SA(1.0)~{}"])
def test_the_curves_of_version_2(from_text, levels, name):
    dataset = from_text(curve(levels, name, VERSION_2))
    check(dataset, sum(poe(x) < 0.999999 for x in levels))


@pytest.mark.parametrize("poes", [POES, POES[::-1], (0.02, 0.1), (0.005, 0.02, 0.05, 0.1, 0.5)])
def test_the_maps_of_version_2(from_text, poes):
    check(from_text(spectra(poes=poes, name="SA({t})-{p}", head=VERSION_2)), len(poes))


def test_curves_or_maps_when_nothing_tells(from_text):
    text = curve((0.1, 0.2, 0.4), "SA(1.0)-{}", VERSION_2)
    with pytest.raises(InputError, match="Give `layout: curves` or `layout: maps`"):
        from_text(text)
    with pytest.raises(InputError, match="may hold curves or maps"):
        from_text(curve(LEVELS[::-1], "SA(1.0)-{}", VERSION_2))
    check(from_text(text, layout="curves"), 3)
    check(from_text(text, name="hazard_curve-mean_7.csv"), 3)


NEW_ZEALAND = "date-time: 01/02/2025,NSHM model version: made up\nlat,lon,vs30,{}\n"


def test_new_zealands_curves(from_text):
    levels = (*LEVELS, 3.0, 6.0, 10.0)
    text = NEW_ZEALAND.format("period,statistic," + ",".join(f"annual poe - {x} g" for x in levels))
    for vs30, factor, count in ((250, 2, 8), (400, 1, 7)):
        values = ",".join(f"{poe(x / factor, 1):.6f}" for x in levels[:count])
        text += f"-41.3,174.8,{vs30},SA(1.0),mean,{values}\n"
    dataset = from_text(text, vs30=400)
    check(dataset, 5, rel=0.02)  # the last point has two digits
    assert np.isnan(dataset["zero_level"].item())
    assert "vs30 400 m/s" in dataset.attrs["source"]
    for changed, keys, cause in [
        (text, {}, "`vs30` chooses"),
        (text, {"longitude": 174.8, "latitude": -41.3}, "`vs30` chooses"),
        (text, {"vs30": 750}, "Choose from: 250, 400"),
        (text.rsplit(",", 4)[0], {"vs30": 400}, "line 4: the row has 8 cells"),
    ]:
        with pytest.raises(InputError, match=cause):
            from_text(changed, **keys)


def test_new_zealands_spectra(folder):
    def download(p, vs30=400):
        return NEW_ZEALAND.format("PoE (% in 50 years),statistic,PGA,SA(1.0)") + "".join(
            f"-41.3,174.8,{vs30},{100 * p:g},{name},{level(p, 2)},{level(p, site=factor)}\n"
            for name, factor in (("0.9", 1.4), ("mean", 1))
        )

    check(folder({f"{p}.csv": download(p) for p in POES}), 3)
    with pytest.raises(InputError, match="vs30 250 m/s"):
        folder({"other.csv": download(0.5, 250)})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><nrml>&b;</nrml>', "document type or entities"),
        ("<!DOCTYPE html><html><p>Not found", "is a web page"),
        ("\n<nrml>\n<hazardMap>", "line 3: is not valid XML"),
        (nrml_map(0.1), "give at least two return periods"),
        (nrml_map(0.1).replace('"5.0"', '"2.0"'), "`saDamping` states 2%"),
        (nrml_map(0.1).replace('poE="0.1"', ""), "no `poE`"),
        (nrml_spectra(0.1).replace("0.0 1.0", "0.0 0.5 1.0"), "where 3 are needed"),
    ],
    ids=lambda value: value[-20:],
)
def test_faults_in_xml(from_text, text, cause):
    with pytest.raises(InputError, match=cause):
        from_text(text)


def test_spreadsheets_and_matlab_files(hazard, tmp_path):
    rates = [0.002 * (x / 0.2) ** -2.5 for x in LEVELS]
    book = openpyxl.Workbook()
    for row in [["Site A"], [], ["Sa(1.0) (g)", "annual rate"], *zip(LEVELS, rates, strict=True)]:
        book.active.append(row)
    book.save(tmp_path / "one.xlsx")
    export = book.create_sheet("export")
    for row in spectra(sites=(1, 2), head="# investigation_time=50.0\n").splitlines():
        export.append(row.split(","))
    book.save(tmp_path / "two.xlsx")
    savemat(tmp_path / "vectors.mat", {"Sa": LEVELS, "lambda": rates})
    savemat(tmp_path / "matrix.mat", {"hazard": np.transpose([LEVELS, rates])})
    savemat(tmp_path / "rows.mat", {"hazard": np.array([LEVELS, rates])})

    def read(name, **keys):
        return hazard({"type": "file", "files": name, **keys}, base=tmp_path)

    check(read("one.xlsx"), 5)
    check(read("two.xlsx", sheet="export", site_row=1), 3)
    with pytest.raises(InputError, match="sheet"):
        read("two.xlsx")
    facts = {"imt": "SA(1.0)", "unit": "g"}
    check(read("vectors.mat", **facts), 5)
    for name in ("matrix.mat", "rows.mat"):
        check(read(name, values="annual_rate", **facts), 5, ["hazard_columns_by_position"])
