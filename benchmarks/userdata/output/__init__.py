"""What `fit` and `compare` print, as text and as JSON. May use the rest of `userdata`."""
