"""The gate through which a caller's numbers pass, and the errors that refuse them."""
