"""Plan what a folder lacks, fit it, and gather the rows. May use the rest of `harness`."""
