"""Training mode: the workspace, the exception lists, the oracle's dialogue and generations.

Programs reach all of it through `utter.Utter`.
"""
