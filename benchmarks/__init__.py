"""The command line, experiments, result store, statistics and studies."""
