"""The Python sides of the benchmarks."""
