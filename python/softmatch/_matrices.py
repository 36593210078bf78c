"""Dense and sparse matrices of any numeric type, as lists of their entries."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from . import _native

#: Mirrored entries that differ by this share or less differ by rounding alone, as in files.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Entries:
    """The entries of a matrix. Nothing writes to these arrays: they may be the caller's."""

    shape: tuple[int, int]
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    values: NDArray[np.float64]

    @classmethod
    def of(cls, matrix: Any, what: str, options: dict[str, Any]) -> Self:
        """The entries that are not zero. A masked entry is zero. `what` names it in errors."""
        if not sparse.issparse(matrix):
            matrix = np.asarray(np.ma.filled(matrix, 0))
        if matrix.ndim != 2:
            raise ValueError(f"{what} must be a matrix, but its shape is {matrix.shape}")
        if sparse.issparse(matrix):
            _native.check_size(max(matrix.shape), matrix.nnz, options)
            stored = sparse.coo_array(matrix)
            real = (_real(stored.data, what), (stored.row, stored.col))
            stored = sparse.csr_array(real, shape=matrix.shape).tocoo()
            rows, columns, values = stored.row, stored.col, stored.data
        else:
            if matrix.dtype.kind not in "biuf":
                matrix = _real(matrix, what)
            _native.check_size(max(matrix.shape), int(np.count_nonzero(matrix)), options)
            rows, columns = np.nonzero(matrix)
            values = _real(matrix[rows, columns], what)
        return cls(matrix.shape, rows.astype(np.intp), columns.astype(np.intp), values).where(
            values != 0
        )

    @classmethod
    def listed(cls, shape: tuple[int, int], entries: list[tuple[int, int, Any]], what: str) -> Self:
        """From `(row, column, value)`, with repeats kept."""
        rows, columns = (np.array([entry[at] for entry in entries], np.intp) for at in (0, 1))
        values = np.fromiter((entry[2] for entry in entries), object, len(entries))
        return cls(shape, rows, columns, _real(values, what))

    def where(self, kept: NDArray[np.bool_]) -> Self:
        return type(self)(self.shape, self.rows[kept], self.columns[kept], self.values[kept])

    def square(self, what: str) -> Self:
        if self.shape[0] != self.shape[1]:
            raise ValueError(f"{what} must be square, but it is {self.shape[0]} x {self.shape[1]}")
        return self

    def finite(self, what: str) -> Self:
        if not np.isfinite(self.values).all():
            raise ValueError(f"{what} must not hold NaN or infinity")
        return self

    def csr(self) -> Any:
        """As a SciPy matrix, in which repeats are added."""
        return sparse.csr_array((self.values, (self.rows, self.columns)), shape=self.shape)

    def is_symmetric(self) -> bool:
        matrix = self.csr()
        return bool((abs(matrix - matrix.T) > _ROUNDING * abs(matrix)).nnz == 0)

    def flat(self) -> tuple[NDArray[np.uintp], NDArray[np.uintp], NDArray[np.float64]]:
        """As the native module takes them."""
        return self.rows.view(np.uintp), self.columns.view(np.uintp), self.values


def _real(values: NDArray[Any], what: str) -> NDArray[np.float64]:
    if values.dtype.kind == "c" and not values.imag.any():
        values = values.real
    if values.dtype.kind not in "biufO":
        raise ValueError(f"{what} must hold real numbers, not {values.dtype}")
    try:
        return values.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as cause:
        raise ValueError(f"{what} must hold real numbers: {cause}") from None
