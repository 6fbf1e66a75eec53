from tests.teaching.conftest import entries, say, small, utter

__all__ = ["entries", "say", "small", "utter"]
