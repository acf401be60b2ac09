"""Figures about a whole study, and their plots. No I/O."""
