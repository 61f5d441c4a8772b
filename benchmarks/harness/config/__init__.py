"""From YAML files and overrides to a validated experiment. Fits and writes nothing."""
