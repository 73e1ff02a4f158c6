"""Eigenvalues and modes computed without fracsem.

Each source has a method ``spectrum(count, x)``; see ``Source``.
"""
