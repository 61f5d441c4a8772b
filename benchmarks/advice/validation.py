"""The public name of `benchmarks.tools.validation`."""

from benchmarks.tools.validation import main

if __name__ == "__main__":
    main()
