"""The same as `python -m sklearn_gdsarm`; try --help."""

import runpy

if __name__ == "__main__":
    runpy.run_module("sklearn_gdsarm", run_name="__main__")
