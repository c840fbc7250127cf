"""Matrix Market files through SciPy, and LIBSVM (svmlight) files through scikit-learn."""

import io
import re
from itertools import islice

from qaop_qasm._base.errors import QaopError
from qaop_qasm._data.arrays import array_table, check_shape, dense_array, with_target
from qaop_qasm._data.options import DataOptions
from qaop_qasm._data.table import Table, quoted

_BANNER = "%%matrixmarket"
_NUMBER = r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf|infinity)"
_PAIRS = rf"(?P<pairs>(?:\s+(?:qid|[1-9]\d*|0):{_NUMBER})*)"
_LIBSVM_ROW = re.compile(rf"\s*(?P<label>{_NUMBER}(?:,\d+)*)?{_PAIRS}\s*(?:#.*)?", re.IGNORECASE)
_SAMPLE_ROWS = 60
# The numbers that make an entry's value, where that is not one.
_VALUES = {"pattern": 0, "complex": 2}


def is_matrix_market(lines: list[str]) -> bool:
    return next(filter(str.strip, lines), "").lstrip().lower().startswith(_BANNER)


def read_matrix_market(name: str, lines: list[str], options: DataOptions) -> Table:
    from scipy.io import mminfo, mmread

    filled = [(n, " ".join(line.split())) for n, line in enumerate(lines, 1) if line.strip()]
    # SciPy drops the fraction of a number that is declared whole.
    banner = filled[0][1].lower().replace(_BANNER, "%%MatrixMarket").replace(" integer", " real")
    body = [(number, line) for number, line in filled if not line.startswith("%")]
    content = "\n".join([banner, *(line for _, line in body), ""]).encode()
    try:
        rows, columns, entries, layout, field, _ = mminfo(io.BytesIO(content))
        check_shape(name, (rows, columns))
        is_sparse = layout == "coordinate"
        if is_sparse and entries >= len(body):
            raise ValueError("entries are missing")
        _check_entries(name, body[1:], (2 if is_sparse else 0) + _VALUES.get(field, 1))
        matrix = mmread(io.BytesIO(content))
    except QaopError:
        raise
    except (ValueError, OverflowError, RuntimeError) as error:
        raise QaopError(
            f"{name} is a damaged or unfinished Matrix Market file. Save it again."
        ) from error
    array = dense_array(matrix) if is_sparse else matrix
    return array_table(name, array, transpose=options.transpose, form="Matrix Market")


def _check_entries(name: str, entries: list[tuple[int, str]], numbers: int) -> None:
    """SciPy ignores the rest of a line, and so would read 1,5 as 1."""
    entry = re.compile(r"\s+".join([_NUMBER] * numbers), re.IGNORECASE)
    for number, line in entries:
        if not entry.fullmatch(line):
            raise QaopError(
                f"{name}, row {number}: {quoted(line)} is not Matrix Market. Correct it."
            )


def is_libsvm(lines: list[str]) -> bool:
    most_pairs, has_commas = 0, False
    for line in islice((line for line in lines if line.strip() and line[0] != "#"), _SAMPLE_ROWS):
        if not (row := _LIBSVM_ROW.fullmatch(line)):
            return False
        most_pairs = max(most_pairs, row["pairs"].count(":"))
        has_commas = has_commas or "," in (row["label"] or "")
    # Commas and one pair may be a CSV file that ends in a date and a time.
    return most_pairs >= (2 if has_commas else 1)


def read_libsvm(name: str, lines: list[str], options: DataOptions) -> Table:
    """The features, then each row's labels in the column ``target``."""
    from sklearn.datasets import load_svmlight_file

    try:
        matrix, labels = load_svmlight_file(io.BytesIO("\n".join(lines).encode()), multilabel=True)
    except (ValueError, OverflowError) as error:
        raise QaopError(f"{name} is not a valid LIBSVM (svmlight) file: {error}") from error
    check_shape(name, matrix.shape)
    table = array_table(name, dense_array(matrix), transpose=options.transpose, form="LIBSVM")
    targets = [row[0] if len(row) == 1 else " ".join(f"{n:g}" for n in row) for row in labels]
    return table if options.transpose else with_target(table, targets)
