"""The iseq/LOR semiring and four classic ones, as plain python-graphblas semirings.

| Name         | Addition | Multiplication                      | Values               |
|--------------|----------|-------------------------------------|----------------------|
| `iseq_lor`   | or       | 1 where both are non-zero and equal | any real type        |
| `arithmetic` | `+`      | `*`                                 | numbers              |
| `max_plus`   | max      | `+`                                 | numbers              |
| `gf2`        | xor      | and                                 | Booleans, or 0 and 1 |
| `power_set`  | union    | intersection                        | sets as UINT64 bits  |

Examples
--------
>>> from graphblas import Matrix
>>> A = Matrix.from_dense([[1, 2], [3, 4]])
>>> A.mxm(A, max_plus).new().to_dense().tolist()
[[5, 6], [7, 8]]
"""

from threading import Lock
from typing import TYPE_CHECKING, Any

import numpy as np
from graphblas import Matrix, binary, dtypes, monoid, semiring
from numpy.typing import NDArray

from grbalgos._support.casting import require_real_matrix, values_that_fit
from grbalgos._support.process import entry_point
from grbalgos.errors import InputError

__all__ = ["arithmetic", "gf2", "iseq_lor", "iseq_mxm", "max_plus", "power_set"]

arithmetic = semiring.plus_times
max_plus = semiring.max_plus
gf2 = semiring.lxor_land
power_set = semiring.bor_band
iseq_lor: Any  # compiled on first use, by __getattr__ below

_LARGEST_DIMENSION = 2**60


def _iseq(x: float, y: float) -> bool:
    return x != 0 and x == y


@entry_point
def iseq_mxm(A: Matrix, B: Matrix) -> Matrix:
    """Multiply over the iseq/LOR semiring, and prune the zeros.

    ``C[i, j]`` is 1 just when ``A[i, k]`` and ``B[k, j]`` are non-zero and equal for some k.

    Parameters
    ----------
    A, B : Matrix
        Matrices of any real types, or their transposes. Values are compared exactly.

    Returns
    -------
    Matrix
        INT64, holding only ones.

    Examples
    --------
    >>> from graphblas import Matrix
    >>> C = iseq_mxm(Matrix.from_dense([[3, 2], [1, 0]]), Matrix.from_dense([[2, 1], [0, 2]]))
    >>> C.nvals, C.to_dense(fill_value=0).tolist()
    (2, [[0, 1], [0, 1]])
    """
    require_real_matrix(A, "A")
    require_real_matrix(B, "B")
    if A.ncols != B.nrows:
        raise InputError(f"A has {A.ncols:,} columns but B has {B.nrows:,} rows")
    dtype = _type_to_compare_in(A.dtype, B.dtype)
    A, B = values_that_fit(A, dtype), values_that_fit(B, dtype)
    # Labels that occur on one side only take no part, so the smaller side names them all.
    smaller = A if A.nvals <= B.nvals else B
    labels = np.unique(smaller.to_coo(rows=False, columns=False, sort=False)[2])
    labels = labels[(labels != 0) & ~np.isnan(labels)]
    # SuiteSparse's wheel has no compiled lor_eq, so match labels first, then multiply structure.
    if len(labels) == 0:
        return Matrix(dtypes.INT64, A.nrows, B.ncols)
    if len(labels) == 1:
        A, B = A.select("==", labels[0]).new(), B.select("==", labels[0]).new()
    else:
        A, B = _keyed_by_label(A, B, labels)
    return A.mxm(B, semiring.any_pair[dtypes.INT64]).new()


def _keyed_by_label(A: Matrix, B: Matrix, labels: NDArray[Any]) -> tuple[Matrix, Matrix]:
    """A and B with the pair (k, label) for an inner index, so that only equal labels meet."""
    (i, left_k, left), (right_k, j, right) = A.to_coo(sort=False), B.to_coo(sort=False)
    k, values = np.concatenate([left_k, right_k]), np.concatenate([left, right])
    if A.ncols * len(labels) > _LARGEST_DIMENSION:
        k = np.unique(k, return_inverse=True)[1]
    rank = np.searchsorted(labels, values).clip(max=len(labels) - 1)
    keys = k.astype(np.int64) * len(labels) + rank
    left_keys, right_keys = np.split(keys, [len(i)])
    in_A, in_B = np.split(labels[rank] == values, [len(i)])
    inner = int(keys.max()) + 1
    keyed_A = Matrix.from_coo(i[in_A], left_keys[in_A], 1, nrows=A.nrows, ncols=inner)
    keyed_B = Matrix.from_coo(right_keys[in_B], j[in_B], 1, nrows=inner, ncols=B.ncols)
    return keyed_A, keyed_B


def _type_to_compare_in(*types: Any) -> Any:
    """A 64-bit type that holds every value which both `types` hold."""
    if all(dtype.np_type.kind == "f" for dtype in types):
        return dtypes.FP64
    return dtypes.UINT64 if dtypes.UINT64 in types else dtypes.INT64


if not TYPE_CHECKING:  # so that type checkers still report a misspelt name
    _registering = Lock()

    def __getattr__(name: str) -> object:
        if name != "iseq_lor":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        with _registering:
            if name not in globals():
                # Anonymous, as graphblas.binary.iseq is another operator: it gives 1 for (0, 0).
                iseq = binary.register_anonymous(_iseq, "iseq_nonzero")
                globals()[name] = semiring.register_anonymous(monoid.lor, iseq, name)
        return globals()[name]


def __dir__() -> list[str]:
    return __all__
