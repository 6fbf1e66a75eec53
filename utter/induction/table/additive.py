"""Fitting the coefficients of a sum of terms, and judging what a term would add to it.

The loss is squared error for numbers, and logistic or multinomial for classes, with an L2 penalty.
Each class is given a Newton step of its own, which keeps the cost linear in the classes.
"""

import numpy as np

from utter.core.kernels import kernel

_CLASS_RIDGE = 0.6  # the penalty on a coefficient in log odds
_NUMBER_RIDGE = 0.5  # the penalty on a coefficient in standard deviations of the target
_INTERCEPT_RIDGE = 1e-3
_MIN_VARIANCE = 1e-6  # of the residuals, as a share of that of the target
_QUICK_STEPS = 3
_FEW_OUTPUTS = 7  # up to so many, dense products are faster than the sparse kernel
_TOLERANCE = 0.01  # nats; a step that gains less is the last


class AdditiveFit:
    """A design matrix whose first column is the intercept, with its coefficients.

    `targets` has a column for each output: standardised numbers, whether a row is of the second of
    two classes, or whether it is of each of more. `sizes` are what the rows count for towards the
    least that a rule must cover. `offsets` are scores that are not fitted.
    """

    def __init__(
        self,
        targets: np.ndarray,
        weights: np.ndarray,
        sizes: np.ndarray,
        offsets: np.ndarray,
        is_numeric: bool,
    ) -> None:
        self.targets, self.weights, self.sizes, self.offsets = targets, weights, sizes, offsets
        self.is_numeric = is_numeric
        self.ridge = _NUMBER_RIDGE if is_numeric else _CLASS_RIDGE
        self.design = np.ones((len(weights), 1))
        self.coefficients = np.zeros((1, targets.shape[1]))
        self.variance = 1.0  # of the residuals of numbers
        self.refit(10)

    def add(self, amounts: np.ndarray) -> None:
        """Append a term with no effect yet. Call `refit` afterwards."""
        self.design = np.column_stack([self.design, amounts])
        self.coefficients = np.vstack([self.coefficients, np.zeros(self.targets.shape[1])])

    def remove(self, term: int) -> None:
        """Remove a term, counted from 0 after the intercept, and let the others make up for it."""
        self.coefficients = np.delete(self.coefficients + self._shift_without(term), term + 1, 0)
        self.design = np.delete(self.design, term + 1, 1)

    def refit(self, steps: int) -> None:
        """Take Newton steps, and update `statistics`: gradients, hessians, weights and sizes."""
        ridges = np.full(len(self.coefficients), self.ridge)
        ridges[0] = _INTERCEPT_RIDGE
        loss, means = self._loss(self.coefficients, ridges)
        self._linearise(means, ridges)
        # With many classes the hessian is most of the work, so a few steps make do with the first.
        is_quick = self.targets.shape[1] > 1 and steps <= _QUICK_STEPS
        for _ in range(1 if self.is_numeric else steps):
            step = np.einsum("kij,jk->ik", self._inverse, self._slopes)
            # The classes' steps ignore each other, so together they go too far.
            size = 1.0 if step.shape[1] == 1 else 0.7
            while True:
                new_loss, means = self._loss(self.coefficients + size * step, ridges)
                if new_loss <= loss or size < 1e-3:
                    break
                size /= 2
            self.coefficients = self.coefficients + size * step
            if self.is_numeric:
                total = self.weights.sum()
                errors = self.weights @ (self.targets - means)[:, 0] ** 2
                freedom = max(total - 2 * len(ridges), total / 4)
                self.variance = max(errors / freedom, _MIN_VARIANCE)
            self._linearise(means, ridges, keep_hessian=is_quick)
            if loss - new_loss < _TOLERANCE:
                break
            loss = new_loss

    def worths(self) -> np.ndarray:
        """By how many nats the loss would rise without each term, once the rest were refitted."""
        variances = np.einsum("kii->ik", self._inverse)
        return (self.coefficients**2 / variances).sum(axis=1)[1:] / 2

    def statistics_without(self, term: int) -> np.ndarray:
        """`statistics` as they would be without a term, to the first order."""
        outputs = self.targets.shape[1]
        statistics = self.statistics.copy()
        statistics[:, :outputs] -= self._hessians * (self.design @ self._shift_without(term))
        return statistics

    def gains(
        self, candidates: np.ndarray, statistics: np.ndarray, without: int | None = None
    ) -> np.ndarray:
        """By how many nats the loss would fall with each column of `candidates` as a new term.

        Only the part of a candidate that the present terms cannot express counts, as in
        orthogonal least squares. The term `without` is taken to be absent.
        """
        inverse, slopes = self._inverse, self._slopes
        if without is not None:
            column = inverse[:, :, without + 1, None]
            inverse = inverse - column * column.transpose(0, 2, 1) / column[:, without + 1, None]
        products = _weighted_products(self.design, candidates, self._hessians).transpose(2, 0, 1)
        projected = inverse @ products
        gradients = statistics[:, : self.targets.shape[1]].T @ candidates
        gradients -= np.einsum("kij,ik->kj", projected, slopes)
        hessians = self._hessians.T @ candidates**2 - (products * projected).sum(axis=1)
        return (gradients**2 / (hessians.clip(0) + self.ridge)).sum(axis=0) / 2

    def _shift_without(self, term: int) -> np.ndarray:
        column = self._inverse[:, :, term + 1].T
        return -column * self.coefficients[term + 1] / column[term + 1]

    def _loss(self, coefficients: np.ndarray, ridges: np.ndarray) -> tuple[float, np.ndarray]:
        """The penalised loss in nats, and the expected value of each target."""
        scores = self.design @ coefficients + self.offsets
        if self.is_numeric:
            means, losses = scores, (self.targets - scores)[:, 0] ** 2 / (2 * self.variance)
        elif scores.shape[1] == 1:
            log_totals = np.logaddexp(0, scores)
            means, losses = np.exp(scores - log_totals), (log_totals - self.targets * scores)[:, 0]
        else:
            scores -= scores.max(axis=1, keepdims=True)
            means = np.exp(scores)
            totals = means.sum(axis=1)
            means /= totals[:, None]
            losses = np.log(totals) - np.einsum("ik,ik->i", self.targets, scores)
        return self.weights @ losses + ridges @ (coefficients**2).sum(axis=1) / 2, means

    def _linearise(self, means: np.ndarray, ridges: np.ndarray, keep_hessian: bool = False) -> None:
        weights = self.weights[:, None] / self.variance
        gradients = (self.targets - means) * weights
        if not keep_hessian:
            self._hessians = weights if self.is_numeric else means * (1 - means) * weights
            products = _weighted_products(self.design, self.design, self._hessians)
            self._inverse = np.linalg.inv(products.transpose(2, 0, 1) + np.diag(ridges))
        self.statistics = np.column_stack([gradients, self._hessians, self.weights, self.sizes])
        self._slopes = self.design.T @ gradients - ridges[:, None] * self.coefficients


def _weighted_products(left: np.ndarray, right: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The sum over rows of left[i] * right[j] * weights[k], of shape (i, j, k)."""
    if weights.shape[1] <= _FEW_OUTPUTS:
        return np.stack([(left * each[:, None]).T @ right for each in weights.T], axis=2)
    return _sparse_products(*map(np.ascontiguousarray, (left, right, weights)))


@kernel
def _sparse_products(left: np.ndarray, right: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """As `_weighted_products`. A row meets few of the rules, so its zeros are skipped."""
    products = np.zeros((left.shape[1], right.shape[1], weights.shape[1]))
    present = np.zeros(right.shape[1] + 1, np.uint32)
    for row in range(len(left)):
        count = 0
        for j in range(right.shape[1]):
            present[count] = j
            count += right[row, j] != 0
        for i in range(left.shape[1]):
            if left[row, i] != 0:
                for place in range(count):
                    other = present[place]
                    both = left[row, i] * right[row, other]
                    for k in range(weights.shape[1]):
                        products[i, other, k] += both * weights[row, k]
    return products
