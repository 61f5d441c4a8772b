"""From YAML files and overrides to a validated experiment. Nothing here fits or writes."""
