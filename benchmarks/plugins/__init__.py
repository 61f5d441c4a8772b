"""Finding and loading users' code, and the one way to run a fitter. May use only `errors`."""
