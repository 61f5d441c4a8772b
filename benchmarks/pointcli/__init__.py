"""The flags and the output of the commands that take a file of points: `fit` and `compare`."""
