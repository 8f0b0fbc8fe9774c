"""Where something happens to an expression as one variable runs: its peaks, poles, kinks and jumps."""
