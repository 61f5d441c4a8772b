"""Every figure and table of the paper, and a verdict on each of its claims."""
