"""Judge a fit to points whose true ellipsoid nobody knows."""

from benchmarks.assessment.assess import Assessment, assess
from benchmarks.assessment.method import Method

__all__ = ["Assessment", "Method", "assess"]
