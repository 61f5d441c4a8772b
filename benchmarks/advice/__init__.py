"""Which fitter suits a set of points, found by simulating points like them."""

from benchmarks.advice.comparison import Comparison, compare, usual_methods

__all__ = ["Comparison", "compare", "usual_methods"]
