"""The kinds of eigenvalue problem. Each draws a ``Statement``."""
