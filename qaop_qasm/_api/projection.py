"""The classical answer."""

from typing import Any, Self, Unpack

from qaop_qasm._api.keywords import FitKeywords, Keywords, taking
from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import ProblemOptions
from qaop_qasm._data.dataset import Dataset
from qaop_qasm._data.load import load_dataset
from qaop_qasm._data.options import DataOptions
from qaop_qasm._problem.fit import fit_dataset, fit_problem
from qaop_qasm._problem.problem import Problem


class Projection:
    """The classical A-optimal projection of a data set. ``fit`` makes one."""

    def __init__(self, _dataset: Dataset, _options: ProblemOptions, _normalize: bool) -> None:
        self._fit = fit_dataset(_dataset, _options, normalize=_normalize)
        self._left_out = _dataset.left_out

    @classmethod
    def _of(cls, problem: Problem) -> Self:
        """Of a stored problem, which does not say what was left out."""
        projection = cls.__new__(cls)
        projection._fit, projection._left_out = fit_problem(problem), ()
        return projection

    @property
    def features(self) -> tuple[str, ...]:
        """The names of the n columns that were used."""
        return self._fit.problem.features

    @property
    def left_out(self) -> dict[str, str]:
        """Each column that was not used, and why."""
        return dict(self._left_out)

    @property
    def sigma_squared(self) -> Floats:
        """The top k eigenvalues of G, divided by the largest."""
        return self._fit.problem.sigma_squared.copy()

    @property
    def beta(self) -> Floats:
        """The k singular values of A."""
        return self._fit.betas[-1:].flatten()

    @property
    def projection(self) -> Floats:
        """A, as n rows of k."""
        return self._fit.projection

    @property
    def projected(self) -> Floats:
        """The preprocessed samples under A, one a row."""
        return self._fit.projected

    @property
    def objective(self) -> Floats:
        """The objective before the first iteration and after each."""
        return self._fit.objective.copy()

    @property
    def best_iteration(self) -> int:
        """Where the objective is least; 0 is the start."""
        return self._fit.best_iteration

    @property
    def do_nothing_fidelity(self) -> float:
        """The fidelity of the unchanged input with the answer."""
        return self._fit.do_nothing_fidelity

    def to_dict(self) -> dict[str, Any]:
        """What ``qaop fit --json`` prints."""
        return self._fit.summary()

    def __repr__(self) -> str:
        problem = self._fit.problem
        omitted = f", without {', '.join(self.left_out)}" if self.left_out else ""
        return f"<Projection of {problem.name}: {problem.n} features to {problem.k}{omitted}>"


@taking(FitKeywords)
def fit(data: object, *, normalize: bool = True, **options: Unpack[FitKeywords]) -> Projection:
    """Compute the projection classically.

    Args:
        data: A path, ``example:NAME``, an array or a data frame, with one sample a row.
        normalize: If false, start from β = 1 and never normalise, as Theorem 1 is written.
        options: Those of ``qaop fit``, listed below.

    Raises:
        QaopError: The data or an option cannot be used; the message says why.

    Examples:
        >>> import qaop_qasm as qaop
        >>> answer = qaop.fit("example:iris", lambda2=0.01, iterations=3)
        >>> answer.beta.round(3)
        array([0.456, 0.89 ])
        >>> answer.projected.shape
        (150, 2)
    """
    return _fitted(data, options, normalize)


def problem_of(data: object, options: Keywords) -> Problem:
    if not isinstance(data, Projection):
        return _fitted(data, options, True)._fit.problem
    if unused := [name for name in options if name in FitKeywords.__annotations__]:
        raise QaopError(f"A Projection is used as it was fitted. Give {unused[0]} to fit instead.")
    if not data._fit.normalized:
        raise QaopError("A quantum state is normalised. Fit again without normalize=False.")
    return data._fit.problem


def dataset_of(data: object, options: Keywords) -> Dataset:
    if isinstance(data, Projection):
        raise QaopError("A Projection is fitted already. Give the data and its options instead.")
    return load_dataset(data, DataOptions.among(options), labels=options.get("labels"))


def _fitted(data: object, options: Keywords, normalize: bool) -> Projection:
    problem = ProblemOptions.among(options)
    return Projection(dataset_of(data, options), problem, normalize)
