"""One cell at a time: dates, numbers, words and text."""
