"""The library's logger, and how long work tells a listener where it is."""

import logging

logger = logging.getLogger("fracsem")


def report(task: str, done: float, total: float) -> None:
    """Log progress at debug level; the record's ``progress`` attribute holds the three values."""
    logger.debug("%s: %g of %g", task, done, total, extra={"progress": (task, done, total)})
