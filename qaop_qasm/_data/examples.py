"""The example sets that scikit-learn installs.

Their files are read in place, as importing scikit-learn takes longer than a whole fit.
"""

from importlib.metadata import distribution
from pathlib import Path

import numpy as np

from qaop_qasm._base.errors import QaopError, suggestion
from qaop_qasm._data.arrays import array_column, with_target
from qaop_qasm._data.table import Table

PREFIX = "example:"

_TUMOUR_TRAITS = [
    "radius",
    "texture",
    "perimeter",
    "area",
    "smoothness",
    "compactness",
    "concavity",
    "concave points",
    "symmetry",
    "fractal dimension",
]
EXAMPLES = {
    "iris": [f"{part} {side} (cm)" for part in ("sepal", "petal") for side in ("length", "width")],
    "wine": [
        "alcohol",
        "malic_acid",
        "ash",
        "alcalinity_of_ash",
        "magnesium",
        "total_phenols",
        "flavanoids",
        "nonflavanoid_phenols",
        "proanthocyanins",
        "color_intensity",
        "hue",
        "od280/od315_of_diluted_wines",
        "proline",
    ],
    "diabetes": ["age", "sex", "bmi", "bp", "s1", "s2", "s3", "s4", "s5", "s6"],
    "breast_cancer": [
        form.format(trait)
        for form in ("mean {}", "{} error", "worst {}")
        for trait in _TUMOUR_TRAITS
    ],
    "digits": [f"pixel_{row}_{column}" for row in range(8) for column in range(8)],
}


def example_table(name: str) -> Table:
    """The example's features, then its classes or targets in the column ``target``."""
    if name not in EXAMPLES:
        raise QaopError(
            f"There is no {PREFIX}{name}. The examples are {', '.join(EXAMPLES)}."
            + suggestion(name, EXAMPLES)
        )
    folder = Path(str(distribution("scikit-learn").locate_file("sklearn/datasets/data")))
    classes = []
    if name == "diabetes":
        raw = np.loadtxt(folder / "diabetes_data_raw.csv.gz")
        # scikit-learn serves this set with every column scaled to unit length.
        values = (raw - raw.mean(axis=0)) / raw.std(axis=0) / len(raw) ** 0.5
        table = np.column_stack([values, np.loadtxt(folder / "diabetes_target.csv.gz")])
    elif name == "digits":
        table = np.loadtxt(folder / "digits.csv.gz", delimiter=",")
    else:
        file = folder / ("wine_data.csv" if name == "wine" else f"{name}.csv")
        first, *rows = file.read_text(encoding="utf-8").splitlines()
        classes = first.split(",")[2:]
        table = np.loadtxt(rows, delimiter=",")
    target = [classes[int(code)] for code in table[:, -1]] if classes else table[:, -1]
    columns = [array_column(title, i + 1, table[:, i]) for i, title in enumerate(EXAMPLES[name])]
    features = Table(name=PREFIX + name, columns=columns, rows=np.arange(len(table)) + 1)
    return with_target(features, target)
