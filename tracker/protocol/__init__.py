"""A study's rules: read from YAML, checked, and compiled."""
