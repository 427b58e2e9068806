"""A square matrix, with the matrices and vectors that algorithms derive from it."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np
from graphblas import Matrix, binary, monoid, unary
from numpy.typing import NDArray

from grbalgos.algorithms.dense import row_counts
from grbalgos.algorithms.forms import Form

T = TypeVar("T")


class Adjacency:
    """`A[i, j]` is the weight of the edge i → j. Each derived object is made once, on first use.

    Algorithms that ignore weights use semirings that read no value of `A`, such as `pair` and
    `second`, so one matrix serves as both the weights and the pattern.
    """

    def __init__(self, matrix: Matrix, symmetric: bool) -> None:
        self.A = finished(matrix)
        self.symmetric = symmetric
        self.size: int = matrix.nrows
        self.forms: dict[str, Form] = {}
        self._derived: dict[Any, Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Adjacency, (self.A, self.symmetric)

    @cached_property
    def AT(self) -> Matrix:
        """Aᵀ, stored by row: each vertex's in-edges."""
        return self.A if self.symmetric else finished(self.A.T.new())

    @property
    def reversed(self) -> "Adjacency":
        """The graph of Aᵀ, which shares both matrices with this one."""
        return self if self.symmetric else self._reversed

    @cached_property
    def _reversed(self) -> "Adjacency":
        other = Adjacency(self.AT, symmetric=False)
        other.AT = self.A
        return other

    @cached_property
    def loops(self) -> int:
        return self.A.diag().nvals

    @cached_property
    def out_degrees(self) -> NDArray[np.int64]:
        return row_counts(self.A)

    @cached_property
    def max_out_degree(self) -> int:
        return int(self.out_degrees.max(initial=0))

    @cached_property
    def weight_range(self) -> tuple[Any, Any]:
        """The least and the greatest weight; zeros where there is no edge."""
        least, most = (self.A.reduce_scalar(end).new().get(0) for end in (monoid.min, monoid.max))
        return least, most

    def derived(self, derive: Callable[["Adjacency"], T]) -> T:
        """`derive(self)`, which is kept as the attributes here are, and must not be changed."""
        if derive not in self._derived:
            self._derived[derive] = derive(self)
        return cast(T, self._derived[derive])

    def form(self, name: str, price: float) -> Form:
        """The account of the form that has this name, which holds it once it is built."""
        return self.forms.setdefault(name, Form(price))

    @cached_property
    def simple(self) -> "Adjacency":
        """The simple undirected graph: A ∪ Aᵀ without its diagonal, every entry 1."""
        if self.symmetric and not self.loops and self.A.ss.is_iso and _holds_integer_ones(self.A):
            return self
        S = self.A.select("offdiag").new().apply(unary.one["INT64"]).new()
        return Adjacency(S if self.symmetric else binary.pair(S | S.T).new(), symmetric=True)


def index_type(size: int) -> type[np.signedinteger[Any]]:
    """The narrowest type with compiled kernels that holds an index."""
    return np.int32 if size < 2**31 else np.int64


def release(*spent: Matrix) -> None:
    """Free large temporaries now, since the collector would come late. They end as 0 × 0."""
    for matrix in spent:
        matrix.clear()
        matrix.resize(0, 0)  # or compressed rows would keep their pointers


def _holds_integer_ones(iso: Matrix) -> bool:
    return iso.dtype == "INT64" and iso.ss.iso_value.value == 1


def finished(matrix: Matrix) -> Matrix:
    """As compressed rows with no pending work, so that threads may read it at once."""
    matrix.ss.config["format"] = "by_row"
    matrix.ss.config["sparsity_control"] = "sparse"
    matrix.wait()
    return matrix
