"""Which fitter suits some points, found by simulating others like them. Uses `assessment`."""

from benchmarks.userdata.advice.comparison import Comparison, compare, usual_methods

__all__ = ["Comparison", "compare", "usual_methods"]
