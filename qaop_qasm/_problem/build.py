"""From a data set to its problem."""

from functools import partial

import numpy as np

from qaop_qasm._base import limits
from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import ProblemOptions
from qaop_qasm._base.progress import notes, working
from qaop_qasm._base.unused_options import warn_of_unused
from qaop_qasm._data.dataset import Dataset
from qaop_qasm._data.table import quoted
from qaop_qasm._problem.graph import laplacian_form
from qaop_qasm._problem.problem import Problem
from qaop_qasm._problem.scaling import constant_columns, fit_scaling
from qaop_qasm._problem.spectrum import eigenpairs

_DOMINANT_SHARE = 0.999


def build_problem(dataset: Dataset, options: ProblemOptions) -> Problem:
    """Centre the data, join its graph and diagonalise G."""
    _check(dataset, options)
    if not options.lambda1:
        warn_of_unused(options, ["neighbors", "graph"], "with --lambda1 0, which ignores the graph")
    elif options.graph == "supervised":
        warn_of_unused(options, ["neighbors"], "with --graph supervised")
    scaling = fit_scaling(dataset.values, standardize=options.standardize)
    samples = scaling.apply(dataset.values)
    if not options.standardize:
        _note_dominant_feature(dataset, samples)
    form = partial(laplacian_form, options, samples, dataset.labels)
    with working("Diagonalising G"):
        spectrum, eigenvectors = eigenpairs(samples, form, options.lambda1)
    k, rank = options.k, len(spectrum)
    if k > rank:
        units = "" if options.standardize else ", or --standardize if its units differ hugely"
        raise QaopError(
            f"-k is {k}, but {dataset.name} has rank {rank}. Use -k {rank} or less{units}."
        )
    if k < rank and spectrum[k - 1] == spectrum[k]:
        notes.warning(
            f"Eigenvalues {k} and {k + 1} are equal, so other projections are as good as this one."
        )
    return Problem(
        name=dataset.name,
        options=options,
        features=dataset.features,
        samples=samples,
        spectrum=spectrum,
        eigenvectors=eigenvectors,
        label=dataset.label,
        labels=dataset.labels,
        scaling=scaling,
    )


def _check(dataset: Dataset, options: ProblemOptions) -> None:
    name, (rows, features) = dataset.name, dataset.values.shape
    if constant_columns(dataset.values).all():
        raise QaopError(f"Every feature of {name} is constant. Give data that varies.")
    if options.k > (most := min(features, rows - 1)):
        raise QaopError(
            f"-k is {options.k}, but {rows:,} samples of {features:,} features have rank {most} "
            f"at most. Use -k {most} or less."
        )
    if options.graph == "neighbors":
        if options.lambda1:
            _check_neighbors(name, rows, features, options.neighbors)
    elif dataset.labels is None:
        raise QaopError("--graph supervised needs classes. Name their column with --label.")
    elif 2 * (classes := len(set(dataset.labels))) > rows:
        notes.warning(
            f"The label has {classes:,} values in {rows:,} samples, so the supervised graph joins "
            "few of them. For a continuous target, use --graph neighbors."
        )


def _note_dominant_feature(dataset: Dataset, samples: Floats) -> None:
    # Squares of the raw values could overflow or vanish.
    largest = max(samples.max(), -samples.min())
    variances = np.array([np.square(column / largest).sum() for column in samples.T])
    top = int(variances.argmax())
    if variances[top] > _DOMINANT_SHARE * variances.sum() and samples.any(axis=0).sum() > 1:
        notes.warning(
            f"{quoted(dataset.features[top])} holds over {_DOMINANT_SHARE:.1%} of the variance, so "
            "the other features hardly count. If its unit is the cause, give --standardize; if it "
            "is a code, leave it out with --drop."
        )


def _check_neighbors(name: str, rows: int, features: int, neighbors: int) -> None:
    if neighbors >= rows:
        raise QaopError(
            f"--neighbors is {neighbors}, but {name} has only {rows:,} samples. "
            f"Use --neighbors {rows - 1} or less."
        )
    if rows * neighbors > limits.MAX_EDGES:
        raise QaopError(
            f"{rows:,} samples with {neighbors:,} neighbours each pass the limit of "
            f"{limits.MAX_EDGES:,} edges. Use --neighbors {limits.MAX_EDGES // rows} or less."
        )
    if rows**2 * features > limits.MAX_NEIGHBOR_WORK:
        raise QaopError(
            f"The neighbour search is limited to samples² × features = "
            f"{limits.MAX_NEIGHBOR_WORK:.0e}, and {name} is {rows:,} × {features:,}. "
            "Use fewer samples, --graph supervised or --lambda1 0."
        )
