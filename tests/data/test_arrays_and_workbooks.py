"""Workbooks, NumPy files, objects in memory and the example sets."""

import datetime
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook
from scipy import sparse
from sklearn import datasets

from qaop_qasm._base.errors import QaopError
from qaop_qasm._data.load import load_dataset
from qaop_qasm._data.options import DataOptions

VALUES = np.array([[1.234, 2, -3], [4.125, 0, 6], [7.001, 9, 8], [2.5, 1, 1]])
FRAME = pd.DataFrame(VALUES, columns=["a", "b", "c"])
ROWS = [list(FRAME), *VALUES.tolist()]


def saved(save, *arguments, **named):
    buffer = io.BytesIO()
    save(buffer, *arguments, **named)
    return buffer.getvalue()


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


FILES = {
    "xlsx": workbook(Data=ROWS),
    "xlsx from pandas": saved(FRAME.to_excel, engine="openpyxl"),
    "xlsx after notes": workbook(Notes=[["About"], ["Rows", 4]], Data=ROWS),
    "xlsx with a title and dates": workbook(
        Data=[["Survey"], [], [None, *ROWS[0], "seen"]]
        + [[None, *row, datetime.date(2024, 1, 5)] for row in ROWS[1:]]
    ),
    "xlsx with a number typed as text": workbook(Data=[*ROWS[:4], ["2,5", "1", 1]]),
    "npy": saved(np.save, VALUES),
    "npy, big-endian by columns": saved(np.save, np.asfortranarray(VALUES.astype(">f8"))),
    "npy of records": saved(np.save, FRAME.to_records(index=False)),
    "npy of text": saved(np.save, np.array(ROWS)),
    "npz": saved(np.savez_compressed, x=VALUES, y=np.arange(4)),
}


@pytest.mark.parametrize("form", FILES)
def test_the_format_is_told_from_the_content(read, form):
    assert np.array_equal(read(FILES[form]).values, VALUES)


@pytest.mark.parametrize(
    "content",
    [
        workbook(first=ROWS[:3], SecondRun=ROWS),
        saved(np.savez, first=VALUES[:2], second_run=VALUES),
    ],
    ids=["xlsx", "npz"],
)
def test_several_tables_need_a_choice(read, content):
    with pytest.raises(QaopError, match="Choose one with --sheet"):
        read(content)
    with pytest.raises(QaopError, match="It has first, "):
        read(content, sheet="third")
    assert np.array_equal(read(content, sheet="second run").values, VALUES)
    assert np.array_equal(read(content, sheet="2").values, VALUES)


def test_a_sheet_is_pointed_at_by_its_own_rows(read):
    with pytest.raises(QaopError, match=r'row 8, column 2 \("b"\): a value is missing'):
        read(workbook(Data=[[], [], *ROWS, [1, None, 2]]))


def test_labels_from_another_array_of_an_npz(read):
    assert read(FILES["npz"], label="Y").labels == (0, 1, 2, 3)


def without_sheets(content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name)[:300] if "sheet1" in name else old.read(name))
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (saved(np.save, VALUES.astype(object)), "pickled objects, which are never loaded"),
        (saved(np.savez, x=VALUES.astype(object)), "pickled objects"),
        (FILES["npy"][:-8], "damaged"),
        (FILES["npy"][:20], "damaged"),
        (FILES["npy"].replace(b"(4, 3), }" + b" " * 9, b"(4000000000, 3), }"), "limit"),
        (saved(np.save, np.zeros((2, 2, 2))), r"shape \(2, 2, 2\)"),
        (without_sheets(FILES["xlsx"]), "damaged workbook"),
        (workbook(Data=[]), "is empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused_files(read, content, message):
    with pytest.raises(QaopError, match=message):
        read(content)


OBJECTS = {
    "array": VALUES,
    "lists": VALUES.tolist(),
    "lists with a header": ROWS,
    "lists with text": [["x", *row] for row in ROWS[1:]],
    "sparse": sparse.csr_matrix(VALUES),
    "dict": FRAME.to_dict("list"),
    "frame": FRAME,
    "nullable frame": FRAME.convert_dtypes(),
    "frame of text": FRAME.astype(str),
    "frame with other columns": FRAME.assign(
        id=[7, 3, 9, 1],
        kind=pd.Categorical([1, 2, 1, 2]),
        seen=pd.Timestamp("2024-01-05"),
        zoned=pd.Timestamp("2024-01-05", tz="UTC"),
        note="x",
        ok=True,
    ),
}


@pytest.mark.parametrize("form", OBJECTS)
def test_objects(form):
    assert np.array_equal(load_dataset(OBJECTS[form]).values, VALUES)


@pytest.mark.parametrize("source", [VALUES.T, VALUES.T.tolist(), FRAME.T])
def test_transposed_objects(source):
    assert np.array_equal(load_dataset(source, DataOptions(transpose=True)).values, VALUES)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ([[1, 2], [3, None], [4, 1]], "row 2, column 2: a value is missing"),
        (np.ma.masked_equal(VALUES, 9), "row 3, column 2: a value is missing"),
        (FRAME.convert_dtypes().mask(FRAME == 9), r'row 3, column 2 \("b"\): a value is missing'),
        (np.where(VALUES == 9, np.inf, VALUES), "row 3, column 2.*infinite"),
        ([[1, 2], [3]], "Row 2 has 1 value, but row 1 has 2"),
        (VALUES * 1j, "complex numbers"),
        (VALUES[0], r"shape \(3,\)"),
        (None, r"shape \(\)"),
        (pd.DataFrame(), "shape"),
    ],
)
def test_refused_objects(source, message):
    with pytest.raises(QaopError, match=message):
        load_dataset(source)


def test_labels_by_name_or_beside_the_data():
    frame = FRAME.assign(kind=list("xyxz"), b=[2, np.nan, 9, 1])
    by_name = load_dataset(frame, DataOptions(label="kind", missing="drop"))
    beside = load_dataset(frame[["a", "b"]], DataOptions(missing="drop"), labels=frame.kind)
    assert (
        (by_name.label, by_name.labels) == (beside.label, beside.labels) == ("kind", tuple("xxz"))
    )
    with pytest.raises(QaopError, match="one label a sample"):
        load_dataset(VALUES, labels=[1, 2])


def test_the_callers_array_is_left_alone():
    given = np.where(VALUES == 9, np.nan, VALUES)
    assert load_dataset(given, DataOptions(missing="mean")).values[2, 1] == 1
    assert np.isnan(given[2, 1])


@pytest.mark.parametrize("name", ["iris", "wine", "diabetes", "breast_cancer", "digits"])
def test_examples_are_scikit_learns(name):
    known = getattr(datasets, f"load_{name}")()
    plain = load_dataset(f"example:{name}")
    assert plain.values == pytest.approx(known.data, abs=1e-15)
    assert (plain.features, plain.labels) == (tuple(known.feature_names), None)
    labels = known.target_names[known.target] if "target_names" in known else known.target
    assert load_dataset(f"example:{name}", DataOptions(label="target")).labels == tuple(labels)


def test_examples_take_the_column_options():
    dataset = load_dataset("example:diabetes", DataOptions(columns="1-8"))
    assert dataset.values == pytest.approx(datasets.load_diabetes().data[:, :8])
