"""Products, methods, thresholds, counting rules and wording: data files with typed loaders."""
