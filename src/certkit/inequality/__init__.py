"""A user's own inequality: parse, bound, check."""
