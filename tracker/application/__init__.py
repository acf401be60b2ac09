"""The one door: commands and queries, each one transaction. Each is a function that takes a `Tracker`."""
