"""Choosing, locking and safely writing a results folder. May use `workers` and `config`."""
