"""From bytes to text, and from text to lines, cells, numbers and values."""
