import os

os.environ["MPLBACKEND"] = "Agg"
# Test workers already fill the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
