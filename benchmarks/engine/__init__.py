"""Running an experiment: plan what is missing, fit it, and gather the stored rows."""
