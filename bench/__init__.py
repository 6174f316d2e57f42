"""Benchmarks: each row times libauth beside a peer. See docs/benchmarks.md."""
