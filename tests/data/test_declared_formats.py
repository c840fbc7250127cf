"""Files that declare their format, and so must never be taken for plain text."""

from functools import partial

import numpy as np
import pytest
from scipy import sparse
from scipy.io import mmwrite

from qaop_qasm._base import limits
from qaop_qasm._base.errors import QaopError
from tests.support.data_files import CODES, FRAME, KINDS, VALUES, ods, saved, xls


def lines_of(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def from_windows(text):
    return text.replace("\n", "\r\n").encode("utf-16")


def saved_sparse(layout):
    return saved(partial(sparse.save_npz, matrix=sparse.coo_array(VALUES).asformat(layout)))


def market(matrix):
    return saved(partial(mmwrite, a=matrix)).decode()


def octave(name, kind, body, **fields):
    stated = "".join(f"# {key}: {value}\n" for key, value in fields.items())
    return f"# name: {name}\n# type: {kind}\n{stated}{body}\n\n"


ENTRIES = [(row + 1, column + 1, x) for (row, column), x in np.ndenumerate(VALUES) if x]
LABELLED = [[*row, kind] for row, kind in zip(VALUES.tolist(), KINDS, strict=True)]
MARKET = market(sparse.coo_array(VALUES))
OCTAVE = "# Created by Octave 9.2.0\n" + octave("X", "matrix", lines_of(VALUES), rows=4, columns=3)
OCTAVE_MEAN = octave("mu", "matrix", "1 2 3", rows=1, columns=3)
OCTAVE_CLASSES = octave("y", "uint8 matrix", "4 1\n" + lines_of(CODES), ndims=2)
LIBSVM = "3 1:1.234 2:2.5\n1 qid:2 3:6 # far\n\n3 1:7.001 2:9 3:-8\n2 1:2.5 2:1 3:1e0\n"
SERIES = (
    "# Trees\n@problemName trees\n@timeStamps false\n@classLabel true 1 2 3\n@data\n"
    + "".join(f"{a},{b},{c}:{code}\n" for (a, b, c), (code,) in zip(VALUES, CODES, strict=True))
)
ORANGE = (
    "a\tb b\tc\tkind\tplot\nc\tcontinuous\tc\toak élm red\\ fir\tc\n\t\t\tclass\tmeta\n"
    + lines_of([[*row, 0.5] for row in LABELLED], "\t")
)
XLS = xls(
    Notes=[["Four trees"]],
    Hidden=[[1, 2], [3, 5]],
    Trees=[[None, *row] for row in ([], ["Survey"], [], [*FRAME, "kind"], *LABELLED)],
)
ODS = ods([[*FRAME, "kind"], *LABELLED])

TEXTS = {
    "Matrix Market, sparse": MARKET,
    "Matrix Market, dense": market(VALUES),
    "Matrix Market, wrongly declared whole": MARKET.replace("real", "integer"),
    "Octave": OCTAVE,
    "Octave, with other variables": OCTAVE
    + OCTAVE_MEAN
    + octave("n", "scalar", "4")
    + octave("about", "string", "# length: 3\n1 2", elements=1),
    "Octave, sparse": octave("X", "sparse matrix", lines_of(ENTRIES), nnz=9, rows=4, columns=3),
    "LIBSVM": LIBSVM,
    "LIBSVM, several labels": LIBSVM.replace("3 1:", "3,4 1:"),
    "sktime": SERIES,
    "Orange": ORANGE,
    "Orange, through a spreadsheet": "Trees\n\n" + ORANGE.replace("\t", ";").replace("\n", "\n\n"),
    "Orange, with no roles": "a,b,c\nc,c,c\n,,\n" + lines_of(VALUES, ","),
    "Matrix Market, from a web page": MARKET.replace(" ", "\u00a0"),
}
FILES = {
    **TEXTS,
    **{f"{name}, from Windows": from_windows(text) for name, text in TEXTS.items()},
    **{f"SciPy's {layout}": saved_sparse(layout) for layout in ("csr", "csc", "coo", "dia", "bsr")},
    "xls": XLS,
    "ods": ODS,
}


@pytest.mark.parametrize("form", FILES)
def test_each_gives_the_table(read, form):
    assert np.array_equal(read(FILES[form], missing="mean").values, VALUES)


@pytest.mark.parametrize(
    ("content", "label"),
    [(OCTAVE + OCTAVE_CLASSES, "y"), (LIBSVM, "target"), (SERIES, "target")],
    ids=["Octave", "LIBSVM", "sktime"],
)
def test_class_codes(read, content, label):
    dataset = read(content, label=label)
    assert (dataset.values.tolist(), dataset.labels) == (VALUES.tolist(), (3, 1, 3, 2))


@pytest.mark.parametrize("content", [ORANGE, XLS, ODS], ids=["Orange", "xls", "ods"])
def test_names_and_classes(read, content):
    dataset = read(content, label="kind")
    assert (dataset.features, dataset.labels) == (tuple(FRAME), KINDS)


def test_an_xls_sheet_keeps_its_own_rows_and_columns(read, caplog):
    assert np.array_equal(read(XLS, columns="2-3").values, VALUES[:, :2])
    assert 'sheet "Trees", header in row 4' in caplog.text


def test_years_head_the_columns_of_an_ods_sheet(read):
    assert read(ods([[2021, 2022, 2023], *VALUES.tolist()])).features == ("2021", "2022", "2023")


@pytest.mark.parametrize("content", [MARKET, OCTAVE, LIBSVM], ids=range(3))
def test_the_options_of_plain_text_do_not_bring_back_guessing(read, caplog, content):
    assert np.array_equal(read(content, header=0, transpose=True).values, VALUES.T)
    assert "--header has no effect" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "1,5,20240105 12:30\n4,2,20240106 11:15\n",
        "a\tb\nc\tc\n1\t5\n4\t2\n",
        "p,q,x,y\nc,c,1,5\n\na,b,4,2\n",
        "# name: trees\n1 5\n4 2\n",
    ],
)
def test_plain_text_that_only_resembles_them(read, text):
    assert read(text).values.tolist() == [[1, 5], [4, 2]]


def sparse_npz(**changes):
    parts = {"shape": [2, 2], "data": [1, 2], "indices": [0, 1], "indptr": [0, 1, 2]}
    return saved(partial(np.savez, format="csr", **parts | changes))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (MARKET.replace("1.234", "1,234"), "row 4: .* is not Matrix Market"),
        (MARKET.replace("1.234", "1.234D2"), "row 4: .* is not Matrix Market"),
        (MARKET.replace("1.234", "1 234"), "row 4: .* is not Matrix Market"),
        (MARKET.rsplit("\n", 2)[0], "damaged or unfinished Matrix Market"),
        (MARKET.replace("4 3 9", "4 3 99999999999"), "damaged or unfinished Matrix Market"),
        (MARKET.replace("4 3 9", "4000000 3000 9"), "more than the limit"),
        (market(VALUES * 1j), "complex numbers"),
        (OCTAVE.replace("rows: 4", "rows: 5"), "damaged or unfinished Octave"),
        (OCTAVE + octave("c", "cell", "", rows=1, columns=1), "Octave.*save -v7"),
        (OCTAVE + octave("T", "matrix", "2 3 4\n" + "1\n" * 24, ndims=3), '"T" is larger than'),
        (LIBSVM + "1 3:1 2:1\n", "LIBSVM.*sorted"),
        (LIBSVM + "1 2000000000:1\n", "more than the limit"),
        (SERIES.replace(":3", ":1,2,3:3"), "sktime.*several dimensions"),
        (SERIES.replace("false", "true"), "sktime.*time stamps"),
        (SERIES + "1,2:1\n", "row 10 has 2 values, but the first series has 3"),
        (ORANGE + "1\t2\t3\toak\t4\t5\n", "row 8 has 6 fields"),
        (sparse_npz(indices=[0, 10**6]), "damaged"),
        (sparse_npz(shape=[2, 10**9]), "more than the limit"),
        (saved(partial(np.savez, cube=np.ones((4, 3, 2)), y=np.eye(4))), '"cube" is larger than'),
        (XLS[:1200], "damaged or password-protected"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals(read, content, message):
    with pytest.raises(QaopError, match=message):
        read(content)


@pytest.mark.parametrize("content", [XLS, ODS, SERIES, OCTAVE, ORANGE], ids=range(5))
def test_the_limit_on_values(read, monkeypatch, content):
    monkeypatch.setattr(limits, "MAX_CELLS", 11)
    with pytest.raises(QaopError, match="more than the limit of 11 values"):
        read(content)
