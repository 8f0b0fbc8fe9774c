"""A dynamic program over the time left, for choices that start a lifetime of any distribution."""
