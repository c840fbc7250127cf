"""A problem cut down to the size of the small instances: four features and two components."""

from dataclasses import replace

import numpy as np

from qaop_qasm._base.errors import QaopError
from qaop_qasm._problem.problem import Problem
from qaop_qasm._problem.spectrum import eigenpairs

_FEATURES = 4
_COMPONENTS = 2


def reduced(problem: Problem) -> Problem:
    """Of more than four features, G's block on those with the largest diagonal entries."""
    if problem.n > _FEATURES:
        factor = problem.eigenvectors * np.sqrt(problem.spectrum)
        diagonal = np.square(factor).sum(axis=1).round(9)
        kept = np.sort(np.argsort(-diagonal, kind="stable")[:_FEATURES])
        # Samples whose Gram matrix is the block. The empty one stands for the centring.
        samples = np.pad(factor[kept].T, [(0, 1), (0, 0)])
        spectrum, eigenvectors = eigenpairs(samples, np.asarray, lambda1=0)
        problem = replace(
            problem,
            features=tuple(problem.features[feature] for feature in kept),
            samples=problem.samples[:, kept],
            spectrum=spectrum,
            eigenvectors=eigenvectors,
            scaling=None,
        )
    if len(problem.spectrum) < _COMPONENTS:
        raise QaopError(
            "This module's small instance needs two principal components, and the features that "
            "it uses have one. Leave out --small, or use other features."
        )
    return replace(problem, options=replace(problem.options, k=_COMPONENTS), start=None)
