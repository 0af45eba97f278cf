"""The benchmark behind tools/bench; docs/benchmark.md gives the method of each row."""
