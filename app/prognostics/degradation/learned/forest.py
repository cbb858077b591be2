"""A quantile forest (Meinshausen 2006) of extra trees (Geurts and others 2006), as plain arrays."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.prognostics.degradation.learned.constants import Growth, Learners, Serving, TrainingData
from app.prognostics.degradation.learned.examples import Examples
from app.prognostics.tabulated import LEVELS
from app.prognostics.values import Floats


@dataclass(frozen=True, slots=True)
class Forest:
    """All trees' nodes in one table. A leaf is its own child, and has a row in `values`."""

    roots: NDArray[np.int32]
    inputs: NDArray[np.int32]
    cuts: NDArray[np.float32]
    children: NDArray[np.int32]
    leaves: NDArray[np.int32]
    values: NDArray[np.float32]

    def quantiles(self, inputs: Floats, trees: slice = slice(None)) -> Floats:
        """Quantiles (row, level) of the values in the leaves that each row falls in."""
        flat, starts = inputs.ravel(), np.arange(len(inputs))[:, None] * inputs.shape[1]
        nodes = self.roots[None, trees]
        for _ in range(Serving.tree_depth):
            right = flat.take(starts + self.inputs.take(nodes)) > self.cuts.take(nodes)
            nodes = self.children.take(nodes + nodes + right)
        pooled = np.sort(self.values[self.leaves.take(nodes)].reshape(len(inputs), -1), axis=1)
        return pooled[:, (LEVELS * pooled.shape[1]).astype(int)].astype(float)


def fit_forest(
    examples: Examples, growth: Growth, random: np.random.Generator
) -> tuple[Forest, Floats]:
    """The forest, and each example's quantiles from the trees that never saw its component."""
    from sklearn import config_context
    from sklearn.tree import ExtraTreeRegressor

    roots, inputs, cuts, children, leaves, values = [], [], [], [], [], []
    nodes = kept = 0
    seeds = np.random.RandomState(random.integers(2**31))
    singles = np.ascontiguousarray(examples.inputs, dtype=np.float32)
    for fold in range(TrainingData.folds):
        others = np.flatnonzero(examples.folds != fold)
        for _ in range(growth.trees_per_fold):
            seen = random.permutation(others)[: Learners.rows_per_tree]
            rows, targets, weights = singles[seen], examples.targets[seen], examples.trust[seen]
            leaf = round(growth.parts_per_leaf * len(seen) / examples.parts)
            learner = ExtraTreeRegressor(
                min_samples_leaf=max(growth.leaf, leaf),
                max_depth=Serving.tree_depth,
                max_features=growth.input_share,
                random_state=seeds,
            )
            with config_context(skip_parameter_validation=True, assume_finite=True):
                tree = learner.fit(rows, targets, weights, check_input=False).tree_
            is_leaf = tree.children_left < 0
            pairs = np.column_stack((tree.children_left, tree.children_right))
            roots.append(nodes)
            inputs.append(np.maximum(tree.feature, 0))
            cuts.append(tree.threshold)
            children.append(nodes + np.where(pairs < 0, np.arange(len(pairs))[:, None], pairs))
            leaves.append(kept + np.cumsum(is_leaf) - 1)
            values.append(_leaf_values(tree.apply(rows), targets, weights))
            nodes, kept = nodes + len(pairs), kept + int(is_leaf.sum())
    forest = Forest(
        np.array(roots, dtype=np.int32),
        np.concatenate(inputs).astype(np.int32),
        np.concatenate(cuts).astype(np.float32),
        np.concatenate(children).ravel().astype(np.int32),
        np.concatenate(leaves).astype(np.int32),
        np.concatenate(values).astype(np.float32),
    )
    unseen = np.empty((len(examples.targets), len(LEVELS)))
    for fold in np.unique(examples.folds).tolist():
        own = examples.folds == fold
        trees = slice(fold * growth.trees_per_fold, (fold + 1) * growth.trees_per_fold)
        unseen[own] = forest.quantiles(examples.inputs[own], trees)
    return forest, unseen


def _leaf_values(leaves: NDArray[np.intp], targets: Floats, weights: Floats) -> Floats:
    """Evenly spaced weighted quantiles of the targets in each leaf, in the order of the leaves."""
    order = np.lexsort((targets, leaves))
    total = np.cumsum(weights[order])
    ends = total[np.flatnonzero(np.diff(leaves[order], append=-1))]
    sizes = np.diff(ends, prepend=0.0)
    marks = (
        ends[:, None]
        - sizes[:, None] * (np.arange(Learners.values_per_leaf) + 0.5) / Learners.values_per_leaf
    )
    return targets[order][np.searchsorted(total, marks)]
