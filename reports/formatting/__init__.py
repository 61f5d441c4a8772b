"""Text, labels, columns and colours. Uses no other room, and nothing slow to import."""
