"""The command line: `entry` picks the command, and each has a module with ``main(arguments)``.

A command parses and prints. It may use any other package, and imports the heavy ones late so
that --help answers at once.
"""

from benchmarks.cli.entry import main

__all__ = ["main"]
