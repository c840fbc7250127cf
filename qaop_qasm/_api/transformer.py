"""A-optimal projection as a scikit-learn transformer."""

import os
import re
import sys
import tempfile
from collections.abc import Mapping, Sequence
from typing import Any, Literal, Self, cast

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils.validation import check_array, check_is_fitted, validate_data

from qaop_qasm._api.comparison import Comparison
from qaop_qasm._api.keywords import FilePath
from qaop_qasm._api.projection import Projection
from qaop_qasm._api.runs import run
from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.errors import QaopError, suggestion
from qaop_qasm._base.options import DeviceOptions, ProblemOptions
from qaop_qasm._base.progress import notes
from qaop_qasm._compare.build import compare_runs
from qaop_qasm._compare.comparison import Result
from qaop_qasm._data.dataset import Dataset
from qaop_qasm._data.load import load_dataset
from qaop_qasm._problem.problem import Problem
from qaop_qasm._problem.scaling import Scaling, fit_scaling
from qaop_qasm._run.analysis import interval
from qaop_qasm._targets.registry import open_target, target_options
from qaop_qasm.protocol import RemoteTarget

# A saved transformer names each class by the module that held it then. Loading one imports this
# file first.
sys.modules["qaop_qasm._measurement.interval"] = interval

_UNNAMED = re.compile(r"column \d+|x\d+")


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
        n_iter_: The iterations that were made, which ``iterations="best"`` leaves to the data.

    Examples:
        >>> import qaop_qasm as qaop
        >>> from sklearn.datasets import load_iris
        >>> samples = load_iris().data
        >>> qaop.AOptimalProjection(2, standardize=True).fit_transform(samples).shape
        (150, 2)
        >>> measured = qaop.AOptimalProjection(2, standardize=True, target="aer").fit(samples)
        >>> measured.components_.shape
        (2, 4)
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
        scaling = fit_scaling(dataset.values, standardize=self.standardize)
        return self._fitted(scaling, matrix, classical, comparison)

    @classmethod
    def from_run(cls, run: FilePath, target: str | None = None, *, data: object = None) -> Self:
        """The fitted transformer whose A a stored run measured. It runs and pays for nothing.

        Its parameters are those of the run's problem, with no ``target``, so that fitting it
        again is classical.

        Args:
            run: A run folder of the iteration, such as a point of a sweep.
            target: The name of one of its results; needed only if the run has several targets.
            data: For a run that an earlier release made, the data that it was made from. Those
                folders do not hold the mean and scale that new samples need.
        """
        compared = compare_runs([run])
        if (problem := compared.problem) is None:
            raise QaopError(f"{os.fspath(run)} is a run of {compared.program}, which has no A.")
        options = problem.options
        matrix = _recovered(_chosen(compared.results, target), options.iterations)
        if data is not None:
            scaling = _scaling_from(data, problem)
        elif (stored := problem.scaling) is not None:
            scaling = stored
        else:
            raise QaopError(
                f"{os.fspath(run)} does not hold the mean and scale of its data, which an earlier "
                f"release did not store. Give {problem.name} again as data=."
            )
        transformer = cls(
            options.k,
            lambda1=options.lambda1,
            lambda2=options.lambda2,
            n_neighbors=options.neighbors,
            graph=options.graph,
            standardize=options.standardize,
            iterations=options.iterations,
        )
        transformer.n_features_in_ = problem.n
        if not all(map(_UNNAMED.fullmatch, problem.features)):
            transformer.feature_names_in_ = np.array(problem.features, dtype=object)
        return transformer._fitted(scaling, matrix, Projection._of(problem), Comparison(compared))

    @property
    def n_iter_(self) -> int:
        # A property, so that a transformer which an earlier release saved has it too.
        return len(self.classical_.objective) - 1

    def transform(self, X: ArrayLike) -> Floats:
        """The preprocessed samples under A."""
        check_is_fitted(self, "components_")
        values = validate_data(self, X, dtype=np.float64, reset=False)
        return np.asarray(self._scaling.apply(values) @ self.components_.T)

    def inverse_transform(self, X: ArrayLike) -> Floats:
        """The samples that ``transform`` maps to X, and that lie in the span of A's columns.

        A's columns have lengths β, and measured ones are not quite orthogonal, so this takes A's
        pseudo-inverse and not its transpose.
        """
        check_is_fitted(self, "components_")
        projected = check_array(X, dtype=np.float64)
        if (given := projected.shape[1]) != (k := len(self.components_)):
            raise QaopError(f"X has {given:,} columns, but the projection has {k:,} components.")
        varying = np.where(self._scaling.constant, 0, self.components_)
        return np.asarray(projected @ np.linalg.pinv(varying.T) * self.scale_ + self.mean_)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = self.graph == "supervised"
        return tags

    def _fitted(
        self, scaling: Scaling, matrix: Floats, classical: Projection, comparison: Any
    ) -> Self:
        self._scaling, self.mean_, self.scale_ = scaling, scaling.mean, scaling.scale
        self.components_, self.classical_, self.comparison_ = matrix.T, classical, comparison
        self._n_features_out = len(self.components_)
        return self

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
        return _recovered(comparison[target.name], len(classical.objective) - 1), comparison


def _recovered(result: Result, iterations: int) -> Floats:
    if result.recovery is None or result.state != "done" or result.iteration != iterations:
        raise QaopError(f"{result.name} has not given A. {' '.join(result.notes)}")
    return np.array(result.recovery.matrix)


def _chosen(results: Sequence[Result], target: str | None) -> Result:
    by_name = {result.name: result for result in results if result.classical_beta}
    asked = [result for result in by_name.values() if not result.twin_of]
    if target is None and len(asked) == 1:
        return asked[0]
    known = f"Give target= one of {', '.join(by_name)}."
    if target is None:
        raise QaopError(f"The run has several targets. {known}")
    if target not in by_name:
        raise QaopError(f"The run has no {target!r}.{suggestion(str(target), by_name)} {known}")
    return by_name[target]


def _scaling_from(data: object, problem: Problem) -> Scaling:
    """Of the run's own columns, if it turns them into the very samples that the run stored."""
    dataset = load_dataset(data)
    values = dataset.values
    if set(problem.features) <= set(dataset.features):
        values = values[:, [dataset.features.index(name) for name in problem.features]]
    if values.shape == problem.samples.shape:
        scaling = fit_scaling(values, standardize=problem.options.standardize)
        rounding = 1e-9 * np.abs(problem.samples).max(axis=0)
        if (np.abs(scaling.apply(values) - problem.samples) <= rounding).all():
            return scaling
    raise QaopError(
        f"{dataset.name} is not the data of the run, which has {len(problem.samples):,} samples of "
        f"{problem.n:,} features from {problem.name}. Give the same rows and columns."
    )
