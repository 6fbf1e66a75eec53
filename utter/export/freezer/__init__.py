"""From a model and a budget to the frozen form."""
