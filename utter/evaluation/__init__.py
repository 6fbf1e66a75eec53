"""Error rates, cross-validation and their charts."""
