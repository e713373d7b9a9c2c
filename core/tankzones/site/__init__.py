"""Files and layers in, a checked site out."""
