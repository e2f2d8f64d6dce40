"""Random cases that hunt for false verdicts. They use only the public interface.

`benchmarks/verdicts.py` is the long form.
"""
