"""The paper's steps and claims, and a verdict on each. May use `harness` and below."""
