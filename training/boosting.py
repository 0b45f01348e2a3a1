"""Fitting `Trees` with LightGBM, the same on every run."""

import lightgbm
import numpy as np

from meshcut.parts_model.models import Trees


def _place(node, at, feature, threshold, value):
    """Write a subtree into the arrays of a complete tree. Below an early leaf, all rows go to the first child."""
    if "leaf_value" in node:
        while at < len(value):
            at *= 2
        value[at - len(value)] = node["leaf_value"]
    else:
        feature[at], threshold[at] = node["split_feature"], node["threshold"]
        _place(node["left_child"], 2 * at, feature, threshold, value)
        _place(node["right_child"], 2 * at + 1, feature, threshold, value)


def _softmax_loss(sizes, target, weight):
    """The gradient and curvature of the cross entropy between the targets of each group and its scores' softmax."""
    starts = np.cumsum(sizes) - sizes

    def derivatives(score, _):
        odds = np.exp(score - np.maximum.reduceat(score, starts).repeat(sizes))
        chance = odds / np.add.reduceat(odds, starts).repeat(sizes)
        return weight * (chance - target), weight * (chance * (1 - chance) + 1e-4)

    return derivatives


def boosted(rows, target, weight, *, trees, depth, rivals=None, **options):
    """Trees whose `chance` fits targets between 0 and 1.

    `rivals` gives the sizes of groups of rows whose targets sum to 1. The softmax of a group's `score` then fits them.
    """
    settings = {"objective": "cross_entropy", "max_depth": depth, "num_leaves": 2**depth, "learning_rate": 0.1}
    settings |= {"feature_fraction": 0.3, "max_bin": 63, "min_data_in_leaf": 100, "lambda_l2": 10, "extra_trees": True}
    settings |= {"seed": 0, "deterministic": True, "force_col_wise": True, "num_threads": 1, "verbose": -1}
    weight = weight / weight.mean()
    if rivals is not None:
        settings["objective"] = _softmax_loss(np.array(rivals), target, weight)
    data = lightgbm.Dataset(rows, target, weight=weight)
    found = lightgbm.train(settings | options, data, trees).dump_model()["tree_info"]
    size = len(found), 2**depth
    model = Trees(np.zeros(size, np.uint8), np.full(size, np.inf, np.float32), np.zeros(size, np.float32))
    for tree, *arrays in zip(found, *model, strict=True):
        _place(tree["tree_structure"], 1, *arrays)
    return model._replace(value=model.value.astype(np.float16).astype(np.float32))  # as they are stored
