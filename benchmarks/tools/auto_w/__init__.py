"""Training and evaluation of the regression that chooses CTEF's w."""
