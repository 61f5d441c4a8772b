"""Speed and memory measurements, made side by side in one process on one thread."""
