"""Phone alphabets, and conversion between them."""
