"""Which fitter suits some points, found by simulating others like them. Uses `assessment`."""
