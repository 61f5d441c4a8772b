"""Judge a fit to points whose true ellipsoid nobody knows. Reads no file."""

from benchmarks.userdata.assessment.assess import Assessment, assess
from benchmarks.userdata.assessment.method import Method

__all__ = ["Assessment", "Method", "assess"]
