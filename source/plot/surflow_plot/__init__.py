"""Pictures from the output folder of a surflow run."""
