"""ARFF, MATLAB, Parquet and packed files."""

import bz2
import datetime
import decimal
import gzip
import io
import lzma
import sys
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy import sparse
from scipy.io import loadmat, savemat

from qaop_qasm._base import limits
from qaop_qasm._base.errors import QaopError
from qaop_qasm._data import matlab
from qaop_qasm._data.load import load_dataset
from qaop_qasm._data.options import DataOptions
from tests.support.data_files import (
    CODES,
    CSV,
    FRAME,
    KINDS,
    VALUES,
    arrow,
    cell_array,
    mat5,
    mat7,
    mat73,
    saved,
    tarred,
    zipped,
)

ARFF = """% Trees, 1998
@RELATION\tsome trees

@attribute grade{3,1,2}
@ATTRIBUTE\ta\tREAL % in metres
@attribute 'b b' integer [0, 9]
@attribute c numeric
@attribute kind {oak, élm, 'red fir'}
@attribute plot string
@attribute seen date "yyyyMMdd"
@data
"""
DENSE_ROWS = """3,1.234,2.5,0,oak,17,20240105
% A comment, among the rows.
1, 0, 0, 6, élm, '4, 5', ?

3,7.001,9,-8,"oak",12,20240107
2,2.5,1,1,'red fir',90,20240101
"""
SPACED_ROWS = """3 1.234 2.5 0 oak 17 ?
1 0 0 6 élm '4, 5' ?
3\t7.001\t9\t-8\toak\t12\t?
2 2.5 1 1 "red fir" 90 ?
"""
SPARSE_ROWS = """{1 1.234, 2 2.5}
{0 1, 3 6, 4 élm}
{1 7.001,2 9,3 -8}
{0 2, 1 2.5, 2 1, 3 1, 4 'red fir'}
"""


@pytest.mark.parametrize("rows", [DENSE_ROWS, SPACED_ROWS, SPARSE_ROWS], ids=range(3))
def test_arff_declares_its_names_and_classes(read, rows):
    dataset = read((ARFF + rows).replace("\n", "\r\n").encode("utf-16"), label="kind")
    assert np.array_equal(dataset.values, VALUES)
    assert (dataset.features, dataset.labels) == (tuple(FRAME), KINDS)
    assert dataset.left_out == (("grade", "categories"), ("plot", "text"), ("seen", "dates"))
    assert read(ARFF + rows, label="grade").labels == (3, 1, 3, 2)


@pytest.mark.parametrize("rows", [DENSE_ROWS, SPACED_ROWS, SPARSE_ROWS], ids=range(3))
@pytest.mark.parametrize("ending", [",", ", {0.5}", " {2} % weighted", " % it's {odd}, too"])
def test_what_may_end_an_arff_row(read, caplog, rows, ending):
    ending = "" if (rows, ending) == (SPACED_ROWS, ",") else ending
    header = ARFF.replace("'red fir'}", "'red fir', '5 % ash'} %{pine, yew}")
    lines = (line and line + ending for line in rows.splitlines())
    dataset = read(header + "\n".join(lines), label="kind")
    assert (dataset.values.tolist(), dataset.labels) == (VALUES.tolist(), KINDS)
    assert ("weights" in caplog.text) == ("{0.5}" in ending or "{2}" in ending)


def test_keel_marks_a_missing_value_or_class_as_null(read):
    rows = DENSE_ROWS.replace("7.001", "<null>").replace("2,2.5", "<null>,2.5")
    dataset = read(ARFF.replace("@data", "@inputs a, c\n@data") + rows, missing="drop")
    assert np.array_equal(dataset.values, VALUES[[0, 1, 3]])


def test_a_relational_attribute_is_left_out(read):
    header = ARFF.replace("plot string", "plot relational\n@attribute t numeric\n@end plot")
    dataset = read(header + DENSE_ROWS)
    assert np.array_equal(dataset.values, VALUES)
    assert "relational" in dict(dataset.left_out)["plot"]
    with pytest.raises(QaopError, match="relational attribute, a type that is not read"):
        read("@relation r\n@attribute s relational\n@attribute t real\n@end s\n@data\n'1'\n'2'\n")


def test_arff_is_plain_text_on_request(read, caplog):
    assert read("@relation r\n@attribute x real\n@data\n1,5\n4,2\n", header=0).values.size == 4
    assert "a declared class may become a feature" in caplog.text


@pytest.fixture
def in_this_process(monkeypatch):
    """Half a second quicker for each file. The other tests take the real route."""
    monkeypatch.setattr(
        matlab, "load_in_subprocess", lambda _, content: loadmat(io.BytesIO(content))
    )


@pytest.mark.usefixtures("in_this_process")
@pytest.mark.parametrize("mat", [mat5, mat7, mat73])
class TestMatlab:
    @pytest.mark.parametrize("matrix", [VALUES, sparse.csc_array(VALUES)], ids=["dense", "sparse"])
    def test_the_one_matrix_is_the_table(self, read, caplog, mat, matrix):
        content = mat(about="Four trees", fea=matrix, gnd=CODES)
        assert np.array_equal(read(content).values, VALUES)
        assert '"gnd" has one value a sample, so --label can name it' in caplog.text
        assert read(content, label="gnd").labels == (3, 1, 3, 2)

    def test_a_structure_with_a_cell_array_of_names(self, read, mat):
        content = mat(set={"X": VALUES, "y": np.array(KINDS, dtype=object)[:, None]})
        dataset = read(content, label="set.y")
        assert (dataset.values.tolist(), dataset.labels) == (VALUES.tolist(), KINDS)

    def test_several_matrices_need_a_choice(self, read, mat):
        content = mat(test=VALUES[:2], train=VALUES)
        with pytest.raises(QaopError, match=r"arrays test, train\. Choose one with --sheet"):
            read(content)
        assert np.array_equal(read(content, sheet="train").values, VALUES)

    def test_labels_show_that_the_samples_are_columns(self, read, caplog, mat):
        content = mat(X=VALUES.T, y=CODES.T)
        read(content)
        assert "If it holds labels, give --transpose" in caplog.text
        with pytest.raises(QaopError, match="or give --transpose"):
            read(content, label="y")
        assert np.array_equal(read(content, label="y", transpose=True).values, VALUES)

    def test_a_sparse_matrix_is_measured_before_it_is_filled_in(self, read, mat):
        with pytest.raises(QaopError, match="limit of 100,000,000 values"):
            read(mat(fea=sparse.csc_array((1_000_000, 1000))))

    @pytest.mark.parametrize(
        "data", [np.ones((4, 3, 5)), cell_array(VALUES, VALUES), cell_array(*np.ones((4, 1, 9)))]
    )
    def test_labels_are_never_read_in_place_of_larger_data(self, read, mat, data):
        content = mat(X=data, Y=np.eye(4)[:, :3])
        with pytest.raises(QaopError, match=r'"X" is larger than .*"Y".*--sheet'):
            read(content)
        assert np.array_equal(read(content, sheet="Y").values, np.eye(4)[:, :3])

    def test_a_cell_array_of_views(self, read, mat):
        content = mat(X=cell_array(VALUES[:, :2], sparse.csc_array(VALUES)), Y=CODES)
        for sheet in (None, "X"):
            with pytest.raises(QaopError, match=r"X\{1\}, X\{2\}\. Choose one with --sheet"):
                read(content, label="Y", sheet=sheet)
        dataset = read(content, label="Y", sheet="X{2}")
        assert (dataset.values.tolist(), dataset.labels) == (VALUES.tolist(), (3, 1, 3, 2))

    def test_a_cell_array_of_data_and_labels(self, read, mat):
        assert np.array_equal(read(mat(C=cell_array(CODES, VALUES))).values, VALUES)
        with pytest.raises(QaopError, match=r'"C\{1\}" is larger than the table "C\{2\}"'):
            read(mat(C=cell_array(np.ones((4, 3, 5)), VALUES)))

    def test_a_smaller_cell_array_is_passed_over(self, read, mat):
        content = mat(A=cell_array(np.eye(2), np.eye(2)), X=VALUES)
        assert np.array_equal(read(content).values, VALUES)
        assert np.array_equal(read(content, sheet="2").values, VALUES)

    def test_an_unfinished_file(self, read, mat):
        with pytest.raises(QaopError, match="damaged or unfinished MATLAB file"):
            read(mat(fea=VALUES)[:-20])


def test_an_array_of_structures(read, in_this_process):
    sets = np.array([[(VALUES,), (2 * VALUES,)]], dtype=[("X", object)])
    with pytest.raises(QaopError, match='"sets" is larger than'):
        read(mat5(sets=sets, Y=np.eye(4)))
    assert np.array_equal(read(mat5(sets=sets), sheet="sets(2).X").values, 2 * VALUES)


@pytest.mark.parametrize("matrix", [VALUES, sparse.csc_array(VALUES)], ids=["dense", "sparse"])
def test_matlab_4(read, in_this_process, matrix):
    content = saved(lambda file: savemat(file, {"fea": matrix, "gnd": CODES}, format="4"))
    dataset = read(content, label="gnd")
    assert (dataset.values.tolist(), dataset.labels) == (VALUES.tolist(), (3, 1, 3, 2))


def test_a_matlab_file_that_crashes_scipy_is_refused(read):
    sound = mat7(X=sparse.csc_array(VALUES), y=np.array(KINDS, dtype=object)[:, None])
    assert np.array_equal(read(sound, label="y").values, VALUES)
    content, type_of_values = bytearray(mat5(X=VALUES)), 176
    content[type_of_values] = 14
    with pytest.raises(QaopError, match="damaged or unfinished MATLAB file"):
        read(bytes(content))


def test_parquet_columns_keep_their_kinds(read):
    content = arrow(
        a=[decimal.Decimal(str(value)) for value in VALUES[:, 0]],
        b=VALUES[:, 1].astype("f4"),
        c=[0, 6, -8, 1],
        kind=KINDS,
        grade=pa.array(list("3132")).dictionary_encode(),
        seen=[datetime.datetime(2024, 1, 5, tzinfo=datetime.UTC)] * 4,
        ok=[True, False, None, True],
        trace=[[1, 2]] * 4,
    )
    dataset = read(content, label="kind")
    assert (dataset.values.tolist(), dataset.labels) == (VALUES.tolist(), KINDS)
    assert dict(dataset.left_out) == {
        "grade": "categories",
        "seen": "dates",
        "ok": "true or false",
        "trace": "several values a row",
    }


def test_a_column_of_vectors_gives_a_feature_for_each_entry(read):
    frame = pd.DataFrame({"kind": KINDS, "v": list(VALUES), "w": [5, 3, 4, 1]})
    content = saved(frame.to_parquet)
    for dataset in (read(content, columns="w,v"), load_dataset(frame, DataOptions(columns="w,v"))):
        assert dataset.features == ("w", "v[1]", "v[2]", "v[3]")
        assert np.array_equal(dataset.values, np.column_stack([frame.w, VALUES]))
    with pytest.raises(QaopError, match='--columns "v"'):
        read(content)
    with pytest.raises(QaopError, match=r"row 2, column 1 .*has 1 value, but the first has 2"):
        read(arrow(v=[[1, 2], [3], [4, 5]]), columns="v")
    one_hot = arrow(a=[1, 5, 2], b=[3, 1, 9], y=[[1, 0], [0, 1], [1, 0]])
    assert read(one_hot, label="y").labels == ("[1, 0]", "[0, 1]", "[1, 0]")
    gaps = arrow(v=[[1, 2], None, [3, None], [4, 6]])
    assert read(gaps, columns="v", missing="drop").values.tolist() == [[1, 2], [4, 6]]


def test_the_index_that_pandas_saves_is_no_feature(read):
    indexed = FRAME.set_axis(pd.Index([0.5, 7, 2, 3], name="depth"))
    assert read(saved(indexed.to_parquet)).features == tuple(FRAME)
    turned = read(saved(FRAME.set_axis(list("wxyz")).T.to_parquet), transpose=True)
    assert (turned.features, turned.values.tolist()) == (tuple(FRAME), VALUES.tolist())


def test_text_may_open_as_a_binary_format_does(read):
    for first in ("PAR1", "MATLAB 5", "BZh1"):
        assert read(f"{first},b\n1,5\n4,2\n").features == (first, "b")


@pytest.mark.parametrize(
    ("library", "content"), [("pyarrow", arrow(a=[1])), ("h5py", mat73(a=VALUES))], ids=range(2)
)
def test_a_missing_library_is_named(read, monkeypatch, library, content):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(QaopError, match=rf"pip install {library}.*\[formats\]"):
        read(content)


def with_entry_byte(content, offset, value):
    """The archive with one byte changed in its directory's first entry."""
    place = content.index(b"PK\1\2") + offset
    return content[:place] + bytes([value]) + content[place + 1 :]


PACKED = {
    "zip": zipped({"trees.csv": CSV}),
    "zip of a folder, from macOS": zipped(
        {"d/": "", "d/.DS_Store": "x", "d/trees.txt": CSV, "__MACOSX/d/._trees.txt": "x"}
    ),
    "zip with notes": zipped({"README.txt": "x", "trees.names": "x", "trees.data": CSV}),
    "zip of gzip": zipped({"trees.csv.gz": gzip.compress(CSV)}),
    "zip of ARFF": zipped({"trees.arff": ARFF + DENSE_ROWS}),
    "zip of xlsx": zipped({"trees.xlsx": saved(FRAME.to_excel)}),
    "tar": tarred({"./d/README": b"x", "./d/trees.csv": CSV}),
    "tar.gz": tarred({"trees.csv": CSV}, "w:gz"),
    "zip with long notes": zipped({"trees.csv": CSV, "notes.txt": "Trees of 1998. " * 50}),
    "zip with a copy": zipped({"trees.csv": CSV, "trees.txt": CSV.replace(b",", b"   ")}),
    "bzip2": bz2.compress(CSV),
    "xz": lzma.compress(CSV, preset=0),
}


@pytest.mark.parametrize("form", PACKED)
def test_packed_files(read, form):
    dataset = read(PACKED[form])
    assert (dataset.features, dataset.values.tolist()) == (tuple(FRAME), VALUES.tolist())


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_sheet_names_both_a_packed_file_and_its_array(read, pack):
    sets = [saved(partial(np.savez, test=VALUES[:2], train=n * VALUES)) for n in (1, 2)]
    content = pack({"d/first.npz": sets[0], "d/second.npz": sets[1]})
    with pytest.raises(QaopError, match=r"as in --sheet d/second\.npz/test"):
        read(content, sheet="d/second.npz")
    assert np.array_equal(read(content, sheet="d/second.npz/train").values, 2 * VALUES)


@pytest.mark.parametrize(
    "labels", [{"y.csv": "1,0\n0,1\n"}, {"y.npy": saved(partial(np.save, arr=np.eye(2)))}]
)
def test_a_larger_packed_table_is_never_passed_over(read, labels):
    content = zipped(labels | {"x.txt": CSV + CSV.partition(b"\n")[2] * 3})
    with pytest.raises(QaopError, match=r'"x\.txt" is larger than'):
        read(content)
    assert read(content, sheet="x.txt").values.shape == (16, 3)


def test_sheet_names_a_zipped_file_or_a_part_of_the_only_one(read, in_this_process):
    content = zipped({"test.csv": "1,5\n4,2\n", "train.csv": CSV})
    with pytest.raises(QaopError, match=r"files test\.csv, train\.csv\. Choose one"):
        read(content)
    assert np.array_equal(read(content, sheet="train.csv").values, VALUES)
    content = zipped({"sets.mat": mat5(test=VALUES[:2], train=VALUES)})
    assert np.array_equal(read(content, sheet="train").values, VALUES)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ARFF + DENSE_ROWS.replace("7.001", "?"), r'row 16, column 2 \("a"\): a value is missing'),
        (ARFF + DENSE_ROWS.replace("7.001", "7%d"), r'row 16, column 2 .*"7%d" is not a number'),
        (ARFF + DENSE_ROWS.replace("élm", "5%"), "row 14: .* its attribute does not declare"),
        (ARFF + DENSE_ROWS[:-16], "row 17: .* is not ARFF"),
        (ARFF + "3,1,2\n", "row 12: .* does not have one value for each attribute"),
        (ARFF.replace("string", "complex"), "row 9: .* has a type other than"),
        (ARFF.replace("@data", ""), "has no @data line"),
        (ARFF, "has no rows after @data"),
        (mat5(), "holds no array"),
        (mat5(images=np.zeros((4, 2, 2))), r"shape \(4, 2, 2\)"),
        (mat5(fea=VALUES * 1j), "complex numbers"),
        (arrow(a=[1, None, 3], b=[4, 1, 2]), r'row 2, column 1 \("a"\): a value is missing'),
        (arrow(a=[1, 2])[:-9], "damaged or unfinished Parquet"),
        (zipped({}), "holds no file"),
        (zipped({"inner.zip": PACKED["zip"]}), "holds another archive"),
        (zipped({"mimetype": "x", "content.xml": "x"}), "office file, but no spreadsheet"),
        (with_entry_byte(PACKED["zip"], 8, 1), "protected by a password"),
        (with_entry_byte(PACKED["zip"], 10, 9), "compressed in a way that qaop cannot read"),
        (with_entry_byte(PACKED["zip"], 24, 20), "damaged"),
        (PACKED["xz"][:-9], "damaged"),
        (tarred({"trees.csv": CSV})[:540], "damaged"),
        (tarred({"inner.tar": tarred({"trees.csv": CSV})}), "holds another archive"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals(read, content, message):
    with pytest.raises(QaopError, match=message):
        read(content)


LONG = CSV * 1000
SMALL_UNTIL_UNPACKED = {
    "zip": zipped({"trees.csv": LONG}),
    "zip of gzip": zipped({"trees.csv.gz": gzip.compress(LONG)}),
    "bzip2": bz2.compress(LONG),
    "xz": lzma.compress(LONG, preset=0),
    "MATLAB structure": mat7(set={"X": np.zeros((100, 100))}),
    "MATLAB 7.3": mat73(X=np.zeros((100, 100))),
    "Parquet, one long value repeated": arrow(note=["x" * 200] * 500),
}


@pytest.mark.parametrize("form", SMALL_UNTIL_UNPACKED)
def test_the_size_limit_counts_unpacked_bytes(read, monkeypatch, form):
    monkeypatch.setattr(limits, "MAX_DATA_BYTES", 20_000)
    assert len(SMALL_UNTIL_UNPACKED[form]) < limits.MAX_DATA_BYTES
    with pytest.raises(QaopError, match=r"more than the limit of .* GiB"):
        read(SMALL_UNTIL_UNPACKED[form])


@pytest.mark.parametrize(
    "content",
    [ARFF + SPARSE_ROWS, mat7(X=VALUES), mat73(X=VALUES), saved(FRAME.to_parquet), PACKED["zip"]],
    ids=["ARFF", "MATLAB", "MATLAB 7.3", "Parquet", "zip"],
)
def test_the_limit_on_values(read, monkeypatch, content):
    monkeypatch.setattr(limits, "MAX_CELLS", 11)
    with pytest.raises(QaopError, match="more than the limit of 11 values"):
        read(content)
