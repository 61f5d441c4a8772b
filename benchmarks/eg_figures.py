"""The public name of `benchmarks.tools.eg_tables`."""

from benchmarks.tools.eg_tables import main

if __name__ == "__main__":
    main()
