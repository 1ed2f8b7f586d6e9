"""Benchmarks that run the real MarkDiffusion."""
