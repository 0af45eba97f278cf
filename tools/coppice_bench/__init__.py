"""The benchmark behind tools/bench; docs/performance.md gives the method of each case."""
