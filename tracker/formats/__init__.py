"""Files in and out. Readers turn a file into rows; what the rows mean is judged elsewhere."""
