"""One module for each part of a sweep's report. They may use every room of `reports` below."""
