"""Reading a results folder, and its format. May use `formatting`."""
