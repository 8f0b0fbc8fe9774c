"""The rules that the kernel knows by name. Each computes or verifies its own conclusion."""
