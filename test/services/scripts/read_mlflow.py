"""Prints what MLflow's own client finds at a tracking URI, and how each chosen model answers the exported rows."""

import json
import sys

import mlflow
import numpy as np
import onnx
import pandas as pd
from mlflow.utils.environment import _PythonEnv

uri, artifacts = sys.argv[1:]
mlflow.set_tracking_uri(uri)
client = mlflow.MlflowClient()
runs = []
for run in client.search_runs([client.get_experiment_by_name("train_pareto").experiment_id]):
    found = {
        "name": run.info.run_name,
        "status": run.info.status,
        **run.data.to_dictionary(),
        "files": sorted(file.path for file in client.list_artifacts(run.info.run_id)),
    }
    if run.data.tags["selected"] == "true" and "model" in found["files"]:
        model_uri = f"runs:/{run.info.run_id}/model"
        onnx.checker.check_model(mlflow.onnx.load_model(model_uri), full_check=True)
        # What MLflow reads to build a virtual environment for the model.
        environment = mlflow.models.Model.load(model_uri).flavors["python_function"]["env"]["virtualenv"]
        assert _PythonEnv.from_yaml(mlflow.artifacts.download_artifacts(f"{model_uri}/{environment}")).python
    if "model" in found["files"] and run.data.tags["selected"] == "true" and run.data.tags["target"] in ("tier", "forecast"):
        rows = pd.read_csv(f"{artifacts}/{run.data.tags['target']}_rows.csv")
        # Reversed, since the model must find its columns by name.
        answers = mlflow.pyfunc.load_model(model_uri).predict(rows.select_dtypes("number").astype(float).iloc[:, ::-1])
        chances = [f"p_tier_{tier}" for tier in range(1, 5)]
        found["largest_gap"] = float(np.abs(answers[chances].values - rows[chances].values).max())
        top_two = np.sort(rows[chances].values)[:, -2:]
        untied = top_two[:, 1] - top_two[:, 0] > 1e-5
        found["other_tiers"] = int((answers["tier"] != rows["predicted_tier"])[untied].sum())
    runs.append(found)
print(json.dumps(runs))
