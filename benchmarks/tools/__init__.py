"""The maintainers' measurements: training w, speed, validation. May use `harness` and below."""
