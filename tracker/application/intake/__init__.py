"""From rows to events in the log."""
