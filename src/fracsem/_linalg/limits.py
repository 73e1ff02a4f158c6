"""The memory limit, checked before anything large is allocated."""

MAX_BYTES = 8 * 10**9


def require_memory(needed: float, what: str, remedy: str) -> None:
    if needed > MAX_BYTES:
        raise ValueError(
            f"{what} would need {needed / 1e9:,.1f} GB of memory, past the limit of "
            f"{MAX_BYTES / 1e9:g} GB; {remedy}"
        )
