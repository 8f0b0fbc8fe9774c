"""Reading and checking a caller's numbers, and the errors that refuse them."""
