# Worker processes on this machine. Setting an address switches to Dask.
backend: local
address: null
