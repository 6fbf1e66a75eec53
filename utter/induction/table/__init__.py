"""Rules for any table: a decision tree or a card of points, with pins and an exception list.

`model` is the loop of learning and correcting, over the `state` that each change replaces.
`features` codes a table as a matrix, and `conditions` are tests on it. A tree is learned by
`tree_learning`, on `grow` and `pruning`. A `card` is learned by `card_learning`, on `selection`,
`additive` and `bins`. `generations` chooses between learning afresh and `relearning`. `rules` puts
rules into words, `pins` reads those words back, and `exports` turns them into programs.
"""
