"""The algebra: one module an algorithm, with matrices in, and matrices and vectors out."""
