"""The rules of inference. Each takes a goal and a way to prove the lesser goals it leads to."""
