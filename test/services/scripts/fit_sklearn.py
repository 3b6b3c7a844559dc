"""Fits scikit-learn's version of a tier model to the split in tier_rows.csv, and compares it with our answers there."""

import json
import sys
import time

import numpy as np
import pandas as pd
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import accuracy_score, f1_score

name, path = sys.argv[1:]
rows = pd.read_csv(path)
features = rows.loc[:, "total_engagement":"volatility"].fillna(0)
train, test = rows["split"] == "train", rows["split"] == "test"

if name == "RandomForest":
    # Spark ML rounds √8 features up; scikit-learn's own default rounds down.
    model = RandomForestClassifier(250, max_depth=12, max_features=3, n_jobs=-1, random_state=42)
else:
    features = (features - features[train].mean()) / features[train].std().replace(0, 1)
    model = LogisticRegression(C=1 / (0.01 * train.sum()), tol=1e-8, max_iter=1000)

started = time.perf_counter()
model.fit(features[train], rows["tier"][train])
fit_ms = 1000 * (time.perf_counter() - started)

actual, ours = rows["tier"][test], rows["predicted_tier"][test]
theirs = model.predict_proba(features[test])
print(
    json.dumps(
        {
            "fit_ms": fit_ms,
            "accuracy": accuracy_score(actual, model.classes_[theirs.argmax(axis=1)]),
            "largest_gap": np.abs(theirs - rows[test][[f"p_tier_{tier}" for tier in model.classes_]].values).max(),
            "our_scores": {
                "accuracy": accuracy_score(actual, ours),
                "f1": f1_score(actual, ours, average="weighted"),
                "macro_f1": f1_score(actual, ours, average="macro"),
            },
        }
    )
)
