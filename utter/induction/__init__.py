"""ID3 on integer-coded attributes. Knows nothing of speech."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from utter.induction.estimator import ID3Classifier

__all__ = ["ID3Classifier"]


def __getattr__(name: str) -> Any:
    if name == "ID3Classifier":  # on demand, as scikit-learn is slow to import
        from utter.induction.estimator import ID3Classifier

        return ID3Classifier
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
