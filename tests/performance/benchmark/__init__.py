"""Measures surflow against its targets. scripts/benchmark runs it."""
