"""Dense and sparse matrices of any numeric type, as lists of their entries."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from . import _native

#: Mirrored entries that differ by this share or less differ by rounding alone.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Entries:
    """The entries of a matrix. Nothing writes to these arrays: they may be the caller's."""

    shape: tuple[int, int]
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    values: NDArray[np.float64]
    #: The step from 1 to the next number of the type that the values had.
    precision: float = 0.0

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
            parts = (real(stored.data, what), (stored.row, stored.col))
            stored = sparse.csr_array(parts, shape=matrix.shape).tocoo()
            rows, columns, values = stored.row, stored.col, stored.data
        else:
            if matrix.dtype.kind not in "biuf":
                matrix = real(matrix, what)
            _native.check_size(max(matrix.shape), int(np.count_nonzero(matrix)), options)
            rows, columns = np.nonzero(matrix)
            values = real(matrix[rows, columns], what)
        precision = float(np.finfo(matrix.dtype).eps) if matrix.dtype.kind == "f" else 0.0
        entries = cls(
            matrix.shape, rows.astype(np.intp), columns.astype(np.intp), values, precision
        )
        return entries.where(values != 0)

    @classmethod
    def kept(cls, shape: tuple[int, int], arrays: tuple[Any, Any, Any]) -> Self:
        """From the arrays that the native module gives."""
        return cls(shape, arrays[0].astype(np.intp), arrays[1].astype(np.intp), arrays[2])

    @classmethod
    def listed(cls, shape: tuple[int, int], entries: list[tuple[int, int, Any]], what: str) -> Self:
        """From `(row, column, value)`, with repeats kept."""
        rows, columns = (np.array([entry[at] for entry in entries], np.intp) for at in (0, 1))
        values = np.fromiter((entry[2] for entry in entries), object, len(entries))
        return cls(shape, rows, columns, real(values, what))

    def where(self, kept: NDArray[np.bool_]) -> Self:
        rows, columns, values = self.rows[kept], self.columns[kept], self.values[kept]
        return replace(self, rows=rows, columns=columns, values=values)

    def moved(self, shape: tuple[int, int], rows: Any, columns: Any) -> Self:
        """With row `i` at `rows[i]`, and so for the columns. A place of -1 drops an entry."""
        moved = replace(self, shape=shape, rows=rows[self.rows], columns=columns[self.columns])
        return moved.where((moved.rows >= 0) & (moved.columns >= 0))

    def square(self, what: str, remedy: str = "") -> Self:
        if self.shape[0] != self.shape[1]:
            rows, columns = self.shape
            raise ValueError(f"{what} must be square, but it is {rows} x {columns}{remedy}")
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

    def origin(
        self, name: str, labels: Sequence[list[str]] = ([], []), captions: Sequence[str] = ("", "")
    ) -> _native.Origin:
        """For the library's readers. Without `labels`, it follows the order of the vertices."""
        return _native.Origin.matrix(
            name, self.shape, self.flat(), labels, captions, self.precision
        )

    def flat(self) -> tuple[NDArray[np.uintp], NDArray[np.uintp], NDArray[np.float64]]:
        """As the native module takes them."""
        return self.rows.view(np.uintp), self.columns.view(np.uintp), self.values


def real(values: NDArray[Any], what: str) -> NDArray[np.float64]:
    if values.dtype.kind == "c" and not values.imag.any():
        values = values.real
    if values.dtype.kind not in "biufO":
        raise ValueError(f"{what} must hold real numbers, not {values.dtype}")
    try:
        return values.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as cause:
        raise ValueError(f"{what} must hold real numbers: {cause}") from None
