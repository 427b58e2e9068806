"""The mask of a product, and a product that is all mask."""

from typing import Any

import numpy as np
from graphblas import Matrix, binary, semiring
from numpy.typing import NDArray


def sparse_mask(M: Matrix) -> Any:
    """`M.S`, with M held as rows.

    Under a bitmap mask, SuiteSparse 9.4.5 counts no work for a row of over 256 entries, and then
    searches a full hash table for ever. A complemented mask and a dot product are safe.
    """
    if M.ss.format.startswith(("bitmap", "full")):
        M.ss.config["sparsity_control"] = {"hypersparse", "sparse"}
    return M.S


def in_columns(M: Matrix, columns: NDArray[Any]) -> Matrix:
    """M × diag(c), where c holds the distinct `columns`. A Boolean M must hold no False.

    The pattern is K<M> = 1 cᵀ, so each entry of M reads a byte of c, and searches no diagonal.
    """
    if len(columns) == M.ncols:  # with a full c, the product would be made first and masked later
        return M.dup()
    is_kept = np.zeros((M.ncols, 1), bool)
    is_kept[columns] = True
    # Held by column, c would first be made sparse.
    c = Matrix.ss.import_bitmapr(
        bitmap=is_kept, values=[True], nvals=len(columns), is_iso=True, take_ownership=True
    )
    ones = Matrix.from_scalar(True, M.nrows, 1)
    K = ones.mxm(c.T, semiring.any_pair[bool]).new(mask=M.S, axb_method="dot")
    return K if M.dtype == bool else M.ewise_mult(K, binary.first).new()
