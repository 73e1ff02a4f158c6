"""``Solution`` and ``Evolution``, with their plots and stored forms."""
