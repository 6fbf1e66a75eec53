"""From running text to spoken words: the join between `text` and a pronouncer."""
