"""Fitting in other processes, so that a crash or a hang costs one fit.

    command ── joblib thread or Dask task ── host process ─┬─ sandbox for the built-in fitters
                                                           └─ a sandbox for each plugin

A host simulates points and watches its sandboxes, which it forks. It runs no fitter, so it is
always able to stop them, and it does so as soon as its own parent is gone.
"""
