"""Figures about a whole study, and their plots. No I/O. Each figure is defined in docs/reports.md."""
