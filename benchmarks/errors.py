"""The error that ends a command with a short message instead of a traceback."""


class UsageError(ValueError):
    """A user's mistake. The message gives the cause and the remedy; the exit status is 2."""
