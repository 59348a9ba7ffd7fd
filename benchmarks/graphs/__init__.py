"""The graphs and files that the benchmarks run on."""
