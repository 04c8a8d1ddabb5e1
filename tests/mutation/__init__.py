"""Puts small faults into the package, one at a time, and sees whether the tests notice.

Run ``python -m tests.mutation SEED`` from the repository's root. cosmic-ray makes the mutants, in
copies of the repository. pytest collects nothing here, and CI does not run it.
"""
