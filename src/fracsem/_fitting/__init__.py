"""The parameters with which a model comes nearest to measured values.

A ``problem`` holds any model, its parameters and a ``misfit``. The ``search`` runs SciPy's least
squares on ``trials`` of the model and their ``differences``; ``uncertainty`` judges where it ends.
Where the ``verdict`` is that it does not explain the data, an ``exploration`` searches on. ``fit``
puts these together, with more starts and a bootstrap (``resampling``, ``intervals``) on
``workers``.
"""
