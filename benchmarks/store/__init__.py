"""The results folder: choosing it, locking it, and writing to it safely."""
