"""A-optimal projection as a scikit-learn transformer."""

import sys
import tempfile
from collections.abc import Mapping
from typing import Any, Literal, Self, cast

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from qaop_qasm._api.keywords import FilePath
from qaop_qasm._api.projection import Projection
from qaop_qasm._api.runs import run
from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import DeviceOptions, ProblemOptions
from qaop_qasm._base.progress import notes
from qaop_qasm._data.dataset import Dataset
from qaop_qasm._problem.scaling import fit_scaling
from qaop_qasm._run.analysis import interval
from qaop_qasm._targets.registry import open_target, target_options
from qaop_qasm.protocol import RemoteTarget

# A saved transformer names each class by the module that held it then. Loading one imports this
# file first.
sys.modules["qaop_qasm._measurement.interval"] = interval


class AOptimalProjection(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Reduces data to ``n_components`` dimensions: classically, or by the A measured on a target.

    Args:
        n_components, n_neighbors: The command line's -k and --neighbors. ``lambda1``,
            ``lambda2``, ``graph``, ``standardize`` and ``iterations`` keep their names.
        target: Measure A there, as ``run`` would, and wait for the result.
        run_folder: Where that run is kept. A billable target needs one, so that nothing is lost.
        run_options: Further arguments of ``run``, such as ``shots``, ``confirm`` and ``max_cost``.

    Attributes:
        components_: Aᵀ, of shape (n_components, n_features); the measured one if there is a target.
        mean_, scale_: The preprocessing, x ↦ (x - mean_) / scale_.
        classical_: The classical ``Projection``.
        comparison_: The run's ``Comparison``; None without a target.
    """

    def __init__(
        self,
        n_components: int = ProblemOptions.k,
        *,
        lambda1: float = ProblemOptions.lambda1,
        lambda2: float = ProblemOptions.lambda2,
        n_neighbors: int = ProblemOptions.neighbors,
        graph: Literal["neighbors", "supervised"] = ProblemOptions.graph,
        standardize: bool = ProblemOptions.standardize,
        iterations: int | Literal["best"] = ProblemOptions.iterations,
        target: object = None,
        run_folder: FilePath | None = None,
        run_options: Mapping[str, Any] | None = None,
    ) -> None:
        self.n_components = n_components
        self.lambda1 = lambda1
        self.lambda2 = lambda2
        self.n_neighbors = n_neighbors
        self.graph = graph
        self.standardize = standardize
        self.iterations = iterations
        self.target = target
        self.run_folder = run_folder
        self.run_options = run_options

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        """Learn A. The classes ``y`` are used only by the supervised graph."""
        options = ProblemOptions(
            k=self.n_components,
            standardize=self.standardize,
            neighbors=self.n_neighbors,
            graph=self.graph,
            lambda1=self.lambda1,
            lambda2=self.lambda2,
            iterations=cast(int, self.iterations),
        )
        dataset = self._dataset(X, y)
        classical = Projection(dataset, options, True)
        matrix, comparison = classical.projection, None
        if self.target is not None:
            matrix, comparison = self._measured(classical)
        elif self.run_folder or self.run_options:
            notes.warning("run_folder and run_options have no effect without a target.")
        self._scaling = fit_scaling(dataset.values, standardize=self.standardize)
        self.mean_, self.scale_ = self._scaling.mean, self._scaling.scale
        self.components_, self.classical_, self.comparison_ = matrix.T, classical, comparison
        self._n_features_out = options.k
        return self

    def transform(self, X: ArrayLike) -> Floats:
        """The preprocessed samples under A."""
        check_is_fitted(self, "components_")
        values = validate_data(self, X, dtype=np.float64, reset=False)
        return np.asarray(self._scaling.apply(values) @ self.components_.T)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = self.graph == "supervised"
        return tags

    def _dataset(self, X: ArrayLike, y: ArrayLike | None) -> Dataset:
        """Every column is a feature here: a pipeline must be able to rely on its shape."""
        checks = {"dtype": np.float64, "ensure_min_samples": 2, "ensure_min_features": 2}
        labels = None
        if self.graph == "supervised":
            values, classes = validate_data(self, X, y, **checks)
            labels = tuple(map(str, classes))
        else:
            values = validate_data(self, X, **checks)
        numbered = [f"x{column}" for column in range(values.shape[1])]
        features = tuple(getattr(self, "feature_names_in_", numbered))
        label = "y" if labels else None
        return Dataset(name="X", features=features, values=values, label=label, labels=labels)

    def _measured(self, classical: Projection) -> tuple[Floats, Any]:
        options: dict[str, Any] = {"wait": True, **(self.run_options or {})}
        target = open_target(self.target, target_options(DeviceOptions.among(options)))
        if isinstance(target, RemoteTarget) and self.run_folder is None:
            raise QaopError(f"{target.name} is billable. Give a run_folder to keep its results in.")
        with tempfile.TemporaryDirectory() as scratch:
            comparison = run(classical, target, self.run_folder or scratch, **options).compare()
        result = comparison[target.name]
        if (
            result.recovery is None
            or result.state != "done"
            or result.iteration != len(classical.objective) - 1
        ):
            raise QaopError(f"{target.name} has not given A. {' '.join(result.notes)}")
        return np.array(result.recovery.matrix), comparison
