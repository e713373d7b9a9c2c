"""The zip builder and the benchmark."""
