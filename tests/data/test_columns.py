"""Which columns become features and labels, and what happens to missing values."""

import numpy as np
import pandas as pd
import pytest

from qaop_qasm._base.errors import QaopError

RNG = np.random.default_rng(0)
FRAME = pd.DataFrame(RNG.normal(size=(10, 3)), columns=["Body Mass", "größe", "x, y"])
WHOLE = RNG.permutation(90)[:10]
DAYS = pd.date_range("2024-01-05", periods=10, freq="13D")


def with_column(name, values):
    return FRAME.assign(**{name: values}).to_csv(index=False)


@pytest.mark.parametrize(
    ("name", "values", "reason"),
    [
        ("site", ["north", "12B"] * 5, "text"),
        ("street", [f"{value} Elm" for value in WHOLE], "text"),
        ("seen", DAYS, "dates"),
        ("seen", DAYS.strftime("%d.%m.%Y"), "dates"),
        ("seen", DAYS.strftime("%d %b %Y"), "dates"),
        ("seen", DAYS.strftime("%d %B"), "dates"),
        ("seen", DAYS.strftime("%Y%m%d"), "dates"),
        ("Visit Date", 45000 + WHOLE, "dates"),
        ("time", 1.7e9 + WHOLE, "dates"),
        ("PassengerId", WHOLE, "an identifier"),
        ("patient_id", WHOLE // 20, "an identifier"),
        ("Sample No.", WHOLE, "an identifier"),
        ("Sample code number", WHOLE, "an identifier"),
        ("subject", [1, 1, 2, 2, 3, 3, 4, 4, 5, 5], "an identifier"),
        ("area", [f"{value:05}" for value in WHOLE], "an identifier"),
        ("n", range(101, 111), "a row counter"),
        ("ok", [True, False] * 5, "true or false"),
        ("spare", "", "empty"),
        ("ticket", [*WHOLE[:7], "A/5", "PC 1", "W.E.P"], 'numbers mixed with text, such as "A/5"'),
    ],
)
def test_left_out_with_the_reason(read, caplog, name, values, reason):
    dataset = read(with_column(name, values))
    assert np.array_equal(dataset.values, FRAME)
    assert dataset.left_out == ((name, reason),)
    assert f'Left out "{name}": {reason}.' in caplog.text


def test_every_level_of_an_unnamed_index_is_left_out(read):
    dataset = read(FRAME.set_axis(pd.MultiIndex.from_product([range(2), range(5)])).to_csv())
    assert np.array_equal(dataset.values, FRAME)
    assert dataset.left_out == (("column 1", "an index"), ("column 2", "an index"))


@pytest.mark.parametrize("name", ["acid", "NO", "UV index", "time", "days_to_date", "width"])
def test_measurements_with_suspicious_names_stay(read, name):
    assert read(with_column(name, WHOLE // 20)).features[-1] == name


@pytest.mark.parametrize(
    ("name", "values", "warning"),
    [
        ("class", WHOLE % 3, "--label"),
        ("Year", 1900 + WHOLE, "--drop"),
        ("depth", [-999, *WHOLE[1:]], "missing value"),
    ],
)
def test_suspect_features_are_pointed_out(read, caplog, name, values, warning):
    assert read(with_column(name, values)).features[-1] == name
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("options", "features"),
    [
        ({"columns": ["GRÖSSE, body_mass"]}, ["größe", "Body Mass"]),
        ({"columns": ["x, y", "bodymass"]}, ["x, y", "Body Mass"]),
        ({"columns": ["2-4"]}, ["größe", "x, y", "id"]),
        ({"columns": ["1-4"], "drop": ["2"], "label": "ID"}, ["Body Mass", "x, y"]),
        ({"drop": "body mass"}, ["größe", "x, y"]),
    ],
)
def test_choosing_columns(read, options, features):
    dataset = read(with_column("id", WHOLE), **options)
    assert list(dataset.features) == features
    assert np.array_equal(dataset.values, FRAME.assign(id=WHOLE)[features])


def test_true_and_false_become_features_on_request(read):
    dataset = read(with_column("ok", [True, False] * 5), columns="1,ok")
    assert dataset.values[:, 1].tolist() == [1, 0] * 5


def test_a_repeated_name_needs_a_number(read):
    with pytest.raises(QaopError, match=r"columns 1, 3 .* Give the number"):
        read("a,b,a\n1,2,3\n4,1,1\n", drop="a")


@pytest.mark.parametrize(
    ("cells", "labels"),
    [
        (["é", " e\u0301", "None"], ("é", "é", "None")),
        (["1", "2.0", "2"], (1, 2, 2)),
        (["1.1", "1.10", "2"], ("1.1", "1.10", "2")),
    ],
)
def test_labels(read, cells, labels):
    text = "a,b,kind\n" + "".join(f"{i},{i * i},{cell}\n" for i, cell in enumerate(cells))
    dataset = read(text, label="KIND")
    assert (dataset.features, dataset.label, dataset.labels) == (("a", "b"), "kind", labels)


def test_labels_that_differ_only_in_case_are_pointed_out(read, caplog):
    read("a,b,kind\n1,2,cat\n3,1,Cat\n", label="kind")
    assert '"cat" and "Cat" count as two classes' in caplog.text


GAPS = "a,b,kind,note\n1,10,x,\n2,,y,\n6,20,x,\n3,60,,seen\n"


def test_dropping_keeps_labels_with_their_rows(read, caplog):
    dataset = read(GAPS, missing="drop", label="kind")
    assert (dataset.values.tolist(), dataset.labels) == ([[1, 10], [6, 20]], ("x", "x"))
    assert "Dropped 2 rows with missing values: 3, 5." in caplog.text


def test_filling_in_the_mean(read, caplog):
    assert read(GAPS, missing="mean").values[:, 1].tolist() == [10, 30, 20, 60]
    assert 'Filled 1 missing value with the mean, in "b".' in caplog.text
    with pytest.raises(QaopError, match=r"row 5, column 3 .*label is missing"):
        read(GAPS, missing="mean", label="kind")
