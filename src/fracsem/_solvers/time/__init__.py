"""``u_t = op u + source``."""
