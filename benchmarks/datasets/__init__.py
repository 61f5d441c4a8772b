"""The data of the paper's applications: fetched, read from a user's file, or simulated."""
