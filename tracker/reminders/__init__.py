"""The sweep that issues reminders, their wording, and the tick that keeps it running."""
