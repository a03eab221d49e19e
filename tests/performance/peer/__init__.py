"""The paper's four methods in NGSolve and ngsxfem. Run it with `python -m peer --help`."""
