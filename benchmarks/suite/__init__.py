"""The standard suite: its tracks, run into one folder. May use `harness`."""
