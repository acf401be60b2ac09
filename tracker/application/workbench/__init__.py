"""What the pages need about one participant, and the day's lists."""
