"""Published equations: SI arrays in, SI arrays out."""
