"""Tuned xgboost on one scored table, on one thread. Prints the mean test loss and the seconds of its folds, as JSON.

The depth (3 or 6) and the number of rounds are chosen on the last fifth of the training rows, and all are then refitted.
Usage: python3 boosted-trees.py FILE
"""
import json
import sys
import time

import numpy
import pandas
import xgboost

table = pandas.read_csv(sys.argv[1])
is_binary = bool(table.y.isin([0, 1]).all())
x = pandas.get_dummies(table.drop(columns=["y", "fold"])).to_numpy(float)
y = table.y.to_numpy()


def train(rows):
    settings = {
        "objective": "binary:logistic" if is_binary else "reg:squarederror",
        "base_score": y[rows].mean(),
        "eta": 0.05,
        "subsample": 0.8,
        "colsample_bytree": 0.8,
        "min_child_weight": 2,
        "tree_method": "hist",
        "nthread": 1,
    }
    first, last = (xgboost.DMatrix(x[part], y[part], nthread=1) for part in numpy.split(rows, [len(rows) * 4 // 5]))
    trials = {
        depth: xgboost.train(
            {**settings, "max_depth": depth}, first, 3000, evals=[(last, "last")], early_stopping_rounds=50, verbose_eval=False
        )
        for depth in (3, 6)
    }
    depth = min(trials, key=lambda key: trials[key].best_score)
    whole = xgboost.DMatrix(x[rows], y[rows], nthread=1)
    return xgboost.train({**settings, "max_depth": depth}, whole, trials[depth].best_iteration + 1)


losses, seconds = [], 0
for fold in sorted(set(table.fold)):
    is_test = (table.fold == fold).to_numpy()
    start = time.perf_counter()
    model = train(numpy.flatnonzero(~is_test))
    seconds += time.perf_counter() - start
    guess, truth = model.predict(xgboost.DMatrix(x[is_test])), y[is_test]
    chance = numpy.clip(numpy.where(truth == 1, guess, 1 - guess), 1e-4, 1 - 1e-4)
    losses.append(-numpy.log(chance).mean() if is_binary else ((truth - guess) ** 2).mean())
print(json.dumps({"loss": float(numpy.mean(losses)), "seconds": seconds}))
