"""The figures in docs/performance.md. `./run benchmarks` runs them all."""
