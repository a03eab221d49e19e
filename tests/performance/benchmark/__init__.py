"""Measures surflow's time and memory. scripts/benchmark runs it."""
