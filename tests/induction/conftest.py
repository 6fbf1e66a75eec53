import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def mixed():
    """400 rows of every kind of column, with gaps. The class follows from three of them."""
    random = np.random.default_rng(0)
    X = pd.DataFrame(
        {
            "weight": random.normal(50, 20, 400).round(1),
            "colour": random.choice(["red", "green", "blue", None], 400),
            "size": pd.Categorical(random.choice([1, 2, 3], 400)),
            "ripe": random.random(400) < 0.5,
            "seeds": pd.array(random.integers(0, 9, 400), "Int64"),
        }
    )
    X.loc[::13, "weight"], X.loc[::7, "seeds"] = np.nan, pd.NA
    light = np.where(X.ripe, "eat", "wait")
    y = np.where(X.colour == "blue", "bin", np.where(X.weight > 60, "cook", light))
    return X, pd.Series(y, name="use")
