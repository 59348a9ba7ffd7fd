"""Measurements and checks that are too slow for the tests. `python -m benchmarks --help` lists them."""
