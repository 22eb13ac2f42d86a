"""The earlier name of `python -m arrowlp_workers.compiling`."""

import runpy

if __name__ == "__main__":
    runpy.run_module("arrowlp_workers.compiling", run_name="__main__")
