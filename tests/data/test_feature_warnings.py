"""Rows and columns that may not be data are pointed out, and ordinary ones are not."""

import numpy as np
import pandas as pd
import pytest

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import ProblemOptions
from qaop_qasm._data.examples import EXAMPLES
from qaop_qasm._data.load import load_dataset
from qaop_qasm._problem.build import build_problem

RNG = np.random.default_rng(5)
FRAME = pd.DataFrame(RNG.uniform(1, 9, (12, 3)).round(2), columns=["a", "b", "c"])
WHOLE = RNG.permutation(60)[:12]
COUNTS = pd.DataFrame(RNG.integers(0, 900, (7, 4)))


@pytest.fixture
def warned(caplog):
    return lambda: [record.message for record in caplog.records if record.levelname == "WARNING"]


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("trial", [1, 2, 3, 4, 5, 1, 2, 3, 1, 2, 3, 4], "counts rows within groups"),
        ("step", [0, 1, 2] * 4, "counts rows within groups"),
        ("harvest_year", 70 + WHOLE // 5, "may be a date"),
        ("YearBuilt", 1900 + WHOLE, "may be a date"),
        ("barcode", 4_000_000 + 977 * WHOLE, "may be an identifier"),
        ("level", [-77, -77, *FRAME.a[2:]], "holds -77."),
        ("level", [-200, -200, *(600 + 30 * WHOLE[2:])], "holds -200."),
        ("level", [-1, -1, *FRAME.a[2:]], "holds -1."),
        ("level", [-99.9, -99.9, *(FRAME.a[2:] - 5)], "holds -99.9."),
        ("answer", [1, 2, 99, 4, 3, 99] * 2, "holds 99."),
    ],
)
def test_a_suspect_feature_stays_with_a_warning(read, warned, name, values, words):
    dataset = read(FRAME.assign(**{name: values}).to_csv(index=False))
    assert np.array_equal(dataset.values[:, -1], values)
    [warning] = warned()
    assert warning.startswith(f'"{name}" is a feature, but {words}')


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("switch", [0, 1] * 6),
        ("rating", [-1, 0, 3, 2, 1, 4, -1, 2, 0, 5, 1, 1]),
        ("rain", [0] * 6 + [31, 33, 30, 35, 32, 34]),
        ("peak", [400, *WHOLE[1:]]),
        ("price", 200_000 + 9_000 * WHOLE),
        ("population", 10**6 * (1 + WHOLE)),
        ("visits_per_year", WHOLE),
        ("mm/year", WHOLE),
        ("year 2", WHOLE),
        ("cylinders", [4, 6, 8] * 4),
    ],
)
def test_an_ordinary_feature_gets_no_warning(read, warned, name, values):
    assert read(FRAME.assign(**{name: values}).to_csv(index=False)).features[-1] == name
    assert warned() == []


def test_a_marker_gets_one_warning_even_in_columns_that_were_asked_for(read, warned):
    read(FRAME.to_csv(index=False) + "-50,-50,-50\n" * 2, columns="a,c")
    [warning] = warned()
    assert warning.startswith('"a", "c" are features, but each holds -50.')


def test_unnamed_codes_at_either_end(read, warned):
    text = FRAME.assign(kind=[1, 3] * 6).set_axis(61_000 + 7919 * WHOLE).to_csv(header=False)
    read(text)
    identifier, kind = warned()
    assert identifier.startswith('"column 1" is a feature, but may be an identifier')
    assert kind.startswith('"column 5" is a feature, but may be a class')
    read(text, drop="1", label="5")
    assert len(warned()) == 2


@pytest.mark.parametrize(
    "text",
    [
        "4,1,9,2\n" + COUNTS.to_csv(header=False, index=False),
        "7015,7002,7340,7101\n" + COUNTS.to_csv(header=False, index=False),
        "gene,310,95,702,418\n" + COUNTS.rename(index="g{}".format).to_csv(header=False),
        "site,8,2,5\n" + FRAME[:4].set_axis(list("wxyz")).to_csv(header=False),
    ],
    ids=["close together", "far from the data", "over codes", "over decimals"],
)
def test_sample_numbers_in_no_order_are_pointed_out(read, warned, text):
    rows = len(read(text).values)
    assert "give --header 1" in warned()[0]
    assert len(read(text, header=1).values) == rows - 1


@pytest.mark.parametrize("units", [",-,-,-", "-,-,-,-", "Unit,–,,--", "[-],—,—,—"])
@pytest.mark.parametrize("missing", ["refuse", "mean"])
def test_a_units_row_of_dashes_is_no_sample(read, caplog, units, missing):
    body = FRAME.rename(index="tree {}".format).to_csv(header=False)
    assert np.array_equal(read(f"name,a,b,c\n{units}\n{body}", missing=missing).values, FRAME)
    assert "Skipped row 2 (not a sample)" in caplog.text


def test_a_sample_made_of_means_alone_is_pointed_out(read, warned):
    assert len(read("name,a,b\nA,-,-\nB,1,5\nC,4,2\n", missing="mean").values) == 3
    assert "no value at all in row 2" in warned()[0]


def test_names_below_header_rows_of_numbers(read):
    text = "batch,1,1,2\nrun,1,2,1\nsite,a,b,c\n" + FRAME.to_csv(header=False)
    with pytest.raises(QaopError, match="give --header 3"):
        read(text)
    assert np.array_equal(read(text, header=3).values, FRAME)


def test_a_table_of_truth_values_is_told_how_to_use_them(read):
    text = "fur,name,fins,legs\nyes,cat,no,4\nno,cod,yes,0\n"
    with pytest.raises(QaopError, match=r"1 and 0 .* --columns 1,3-4\."):
        read(text)
    assert read(text, columns="1,3-4").values.tolist() == [[1, 0, 4], [0, 1, 0]]


@pytest.mark.parametrize("scale", [1, 1e-200, 1e140])
def test_a_feature_with_nearly_all_the_variance(warned, scale):
    dataset = load_dataset(FRAME * [1, 100, 1] * scale)
    build_problem(dataset, ProblemOptions(lambda1=0, standardize=True))
    assert warned() == []
    build_problem(dataset, ProblemOptions(lambda1=0))
    [warning] = warned()
    assert warning.startswith('"b" holds over 99.9% of the variance')
    assert "--standardize" in warning


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_get_no_warning_with_or_without_their_names(warned, name):
    dataset = load_dataset(f"example:{name}")
    build_problem(dataset, ProblemOptions(lambda1=0))
    load_dataset(dataset.values)
    assert warned() == []


@pytest.mark.parametrize(("first_code", "is_class"), [(0, True), (1, True), (30, False)])
def test_many_classes_are_known_by_their_codes(read, warned, first_code, is_class):
    codes = np.repeat(np.arange(26) + first_code, 4)
    table = pd.DataFrame(np.random.default_rng(0).random((104, 3))).assign(code=codes)
    read(table.to_csv(header=False, index=False))
    assert any("may be a class" in warning for warning in warned()) == is_class
