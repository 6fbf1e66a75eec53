"""The paper's inference mode: learning a model from dictionary entries."""
