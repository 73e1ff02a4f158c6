"""Times beside their errors and yardsticks: ``python -m benchmarks``."""
