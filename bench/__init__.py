"""The benchmark. `make bench` runs it, and docs/performance.md says what it measures."""
