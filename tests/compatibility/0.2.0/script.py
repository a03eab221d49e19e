"""Pickles a flow, and prints what it finds by the names that the manual of 0.2.0 shows."""

import pickle
import sys

import numpy as np

import surflow

model = surflow.Model(
    {
        "Surface/Level set": "x^2 + y^2 + z^2 - 1",
        "Discretization/Degree": 2,
        "Discretization/Mesh size": 0.7,
        "Output/Estimate error": False,
    }
)
flow = model.solve(force=lambda points, normals: np.cross([0, 0, 1], normals), friction=2)
with open(sys.argv[1], "wb") as file:
    pickle.dump(flow, file)
print(flow.velocity([[1, 0, 0]])[0, 1], flow.results["norms"]["velocity_max"])
