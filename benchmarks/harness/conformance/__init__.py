"""What `check` asks of a fitter, built in or not. May use `workers` and `config`."""
