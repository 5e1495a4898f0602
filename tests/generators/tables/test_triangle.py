import numpy as np
import pandas as pd
import pytest
from support import public_data

from generators import read_triangle
from timeline import ModelError, ModelWarning

NONE = np.nan
LAYOUTS = {
    "wide": ("Accident year,12,24,36\n2021,100,150,150\n2022,200,360,\n2023,300,-,", {}),
    "no corner": ("Paid\n;Dev 1;Dev 2;Dev 3\n2021;100;150;150\n2022;200;360\n2023;300", {}),
    "any corner": ("Paid / age,12.0,24.0,36.0\n2021,100,150,150\n2022,200,360\n2023,300", {}),
    "calendar columns": ("AY,2021,2022,2023\n2021,100,150,150\n2022,0,200,360\n2023,,,300", {}),
    "increments": ("Origin,0,1,2\n2021,100,50,\n2022,200,160,\n2023,300,,", {"cumulative": False}),
    "long": ("origin,lag,paid\n2023,1,300\n2022,2,360\n2022,1,200\n2021,1,100\n2021,2,150\n2021,3,150", {}),
}


@pytest.fixture
def read(tmp_path):
    def written_and_read(content, **options):
        (tmp_path / "triangle.csv").write_text(content)
        return read_triangle(tmp_path / "triangle.csv", **options)

    return written_and_read


@pytest.mark.parametrize(("content", "options"), LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_gives_the_same_triangle(read, content, options):
    triangle = read(content, **options)
    for each in (triangle, read_triangle(triangle.to_frame())):
        assert each.origins == (2021, 2022, 2023)
        np.testing.assert_array_equal(each.values, [[100, 150, 150], [200, 360, NONE], [300, NONE, NONE]])
    assert triangle.pattern() == pytest.approx([1 / 1.7, 0.7 / 1.7, 0])


def test_the_public_triangles_load_with_calendar_years_as_ages():
    triangle = read_triangle(public_data("triangles/genins.csv"))
    assert (triangle.origins, triangle.ages) == (tuple(range(2001, 2011)), tuple(range(1, 11)))
    rows = pd.read_csv(public_data("triangles/genins.csv")).query("origin < 2010")
    totals = rows.groupby(rows["development"] - rows["origin"])["values"].sum()
    assert triangle.factors()[0] == pytest.approx(totals[1] / totals[0])
    assert read_triangle(public_data("triangles/ukmotor.csv")).values[:3, 0].tolist() == [3511, 4001, 4355]


def test_doubtful_triangles_are_refused_or_warned_of(read):
    with pytest.raises(ModelError, match=r"row 3.*come once at each age.*where="):
        read("origin,lag,paid,line\n2021,1,5,a\n2021,1,6,b")
    with pytest.raises(ModelError, match="a column for each age"):
        read("origin,premium\n2021,5")
    with pytest.warns(ModelWarning, match=r"left out the columns \[.3rd.\]"):
        read("Origin,1,2,3rd\n2021,1,2,3")
    with pytest.warns(ModelWarning, match="origin 2021 has no amount at age 2"):
        read("Origin,1,2,3\n2021,1,,3")
    for content in ("Origin,1,2,3\n2021,100,50,5\n2022,200,60,", "Origin,1,2,3\n2021,1,2,3\n2022,1,2,0\n2023,1,0,0"):
        with pytest.warns(ModelWarning, match="cumulative=False"):
            read(content)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("AY,12,24\n2021,100,150\n2022,200,\n\nLDF,1.5,\n3-year mean,150,150", r"row 5.*skip_rows=\[5, 6\]"),
        ("AY,12,24\nAY1,100,150\nAY2,200,\nAverage,150,150", r"row 4.*name a period"),
        ("AY,Lag,Incremental\n2021,1,10\n2021,2,50\n2022,1,11", "cumulative must be False for the column"),
        ("Age,2021,2022\n12,100,200\n24,150,", "row 2.*be a year"),
    ],
)
def test_what_is_not_a_cumulative_triangle_is_not_developed_as_one(read, content, said):
    with pytest.raises(ModelError, match=said):
        read(content)


@pytest.mark.parametrize("cumulative", [True, False])
def test_zeros_in_place_of_the_future_are_warned_of(read, cumulative):
    with pytest.warns(ModelWarning, match="stand for the future"):
        read("AY,12,24\n2021,100,150\n2022,200,0", cumulative=cumulative)
