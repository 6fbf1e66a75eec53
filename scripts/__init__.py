"""Set-up, benchmarks, builders and checks: `python -m scripts.FOLDER.NAME` runs one."""
