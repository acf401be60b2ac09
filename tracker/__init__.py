"""Follow people through long studies: who to call today, and why."""

__version__ = "0.1.0"
