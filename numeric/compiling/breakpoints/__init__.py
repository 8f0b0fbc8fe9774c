"""The peaks, poles, kinks and jumps of an expression as a function of one variable."""
