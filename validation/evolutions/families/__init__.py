"""The kinds of problem. Each is a function from a ``Draw`` to a ``Statement``."""
