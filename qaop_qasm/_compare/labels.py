"""How well the label can be predicted from the projected data.

A numeric label gets the R² of least squares, and classes get the accuracy of linear discriminant
analysis. Both models are linear and unregularised, so a score depends on a projection's column
space alone and no scale can favour A or PCA. The tests hold them to scikit-learn's, which are not
used here: its discriminant analysis scores chance, or raises, where a direction separates the
classes exactly, and importing its cross-validation nearly doubles the time that a comparison takes
to load.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qaop_qasm._base.arrays import Floats, Integers
from qaop_qasm._compare.comparison import LabelScores
from qaop_qasm._problem.graph import class_numbers
from qaop_qasm._problem.problem import Problem
from qaop_qasm._run.analysis.interval import Interval, Z, proportion
from qaop_qasm._run.data.counts import UnavailableError

FOLDS = 5
_MOST_ROWS = 20_000
_MOST_CLASSES = 200
_REPEATS = 20


@dataclass(frozen=True)
class LabelTask:
    """A labelled problem, with the same shuffled folds for every projection."""

    problem: Problem

    @property
    def has_classes(self) -> bool:
        labels = self.problem.labels or ()
        return self.problem.options.graph == "supervised" or isinstance(labels[0], str)

    def scores(self, classical: Floats, measured: Floats, repeats: Floats) -> LabelScores:
        """The measured A's interval covers its shots as well as the sampling of the rows."""
        own = self._score(measured)
        shifts = [self._score(matrix).value - own.value for matrix in repeats[:_REPEATS]]
        from_shots = Z * float(np.sqrt(np.mean(np.square(shifts))))
        below, above = (float(np.hypot(own.value - e, from_shots)) for e in (own.low, own.high))
        low = max(own.value - below, 0.0 if self.has_classes else -np.inf)
        return LabelScores(
            label=self.problem.label or "label",
            metric="accuracy" if self.has_classes else "r2",
            folds=FOLDS,
            rows=len(self._rows),
            measured=Interval(own.value, low, min(own.value + above, 1.0)),
            classical=self._score(classical),
            pca=self._pca,
        )

    @cached_property
    def _rows(self) -> Integers:
        return np.random.default_rng(0).permutation(len(self.problem.samples))[:_MOST_ROWS]

    @cached_property
    def _samples(self) -> Floats:
        samples = self.problem.samples[self._rows]
        return np.asarray(samples / np.abs(self.problem.samples).max())

    @cached_property
    def _targets(self) -> Floats:
        """One column of numbers, or an indicator column for each class."""
        labels, rows = self.problem.labels or (), self._rows
        lead = f"{self.problem.label} is not scored:"
        if len(rows) < 2 * FOLDS + self.problem.k:
            raise UnavailableError(f"{lead} there are too few rows to cross-validate.")
        classes = np.unique(class_numbers(labels)[rows], return_inverse=True)[1]
        if classes.max() == 0:
            raise UnavailableError(f"{lead} it has a single value.")
        if not self.has_classes:
            values = np.array(labels, dtype=float)[rows, None]
            return np.asarray(values / np.abs(values).max())
        if classes.max() >= min(_MOST_CLASSES, len(rows) / 2):
            raise UnavailableError(f"{lead} it has too many classes for its rows.")
        return np.asarray(np.eye(classes.max() + 1)[classes])

    @cached_property
    def _pca(self) -> Interval:
        centred = self._samples - self._samples.mean(axis=0)
        return self._score(np.linalg.svd(centred, full_matrices=False).Vh[: self.problem.k].T)

    def _score(self, projection: Floats) -> Interval:
        points, targets = self._samples @ projection, self._targets
        model = _discriminants if self.has_classes else _least_squares
        predicted, folds = np.empty(targets.shape), np.arange(len(targets)) % FOLDS
        for fold in range(FOLDS):
            held = folds == fold
            centred = points - points[~held].mean(axis=0)
            predicted[held] = model(centred[~held], targets[~held], centred[held])
        if self.has_classes:
            right = predicted.argmax(axis=1) == targets.argmax(axis=1)
            return proportion(right.sum(), len(right))
        errors, spread = (targets - predicted) ** 2, (targets - targets.mean()) ** 2
        unexplained = errors.mean() / spread.mean()
        margin = float(
            Z * (errors - unexplained * spread).std() / spread.mean() / len(errors) ** 0.5
        )
        value = float(1 - unexplained)
        return Interval(value, value - margin, min(value + margin, 1.0))


def _least_squares(points: Floats, targets: Floats, unseen: Floats) -> Floats:
    mean = targets.mean(axis=0)
    return np.asarray(unseen @ np.linalg.lstsq(points, targets - mean)[0] + mean)


def _discriminants(points: Floats, indicators: Floats, unseen: Floats) -> Floats:
    """Linear discriminant analysis. A class that the training rows lack is never predicted."""
    sizes = indicators.sum(axis=0)
    means = indicators.T @ points / np.maximum(sizes, 1)[:, None]
    within = points - indicators @ means
    # A trace of the total scatter keeps a direction in which the classes do not vary at all.
    scatter = (within.T @ within + 1e-9 * points.T @ points) / len(points)
    weights = np.linalg.lstsq(scatter, means.T)[0]
    priors = np.where(sizes > 0, np.log(np.maximum(sizes, 1)), -np.inf)
    return np.asarray(unseen @ weights - (means.T * weights).sum(axis=0) / 2 + priors)
