"""Small square matrices with signed entries. Matrix i of a table is its q messages from i·q on."""

from nbdecode.kernels.jit import inline, piece
from nbdecode.kernels.simd.arithmetic import add_scaled, copy, dot, fill, multiply, total
from nbdecode.kernels.simd.messages import Message, Messages, scratch


@inline
def row(matrices: Messages, at: int, x: int) -> Message:
    return matrices[at * matrices.q + x]


@piece
def set_identity(matrices: Messages, at: int) -> None:
    for x in range(matrices.q):
        fill(row(matrices, at, x), 0.0)
        row(matrices, at, x).values[x] = 1.0


@piece
def set_product(matrices: Messages, at: int, left: int, right: int) -> float:
    """Set one matrix to left·right, and return its squared norm. `at` may be `left`."""
    sums, squares = scratch(matrices), scratch(matrices)
    fill(squares, 0.0)
    for x in range(matrices.q):
        fill(sums, 0.0)
        for y in range(matrices.q):
            add_scaled(sums, row(matrices, right, y), row(matrices, left, x).values[y])
        copy(row(matrices, at, x), sums)
        multiply(sums, sums, sums)
        add_scaled(squares, sums, 1.0)
    return total(squares)


@inline
def inner_product(matrices: Messages, left: int, right: int) -> float:
    """Return Σ left[x, y]·right[x, y]."""
    sums, product = scratch(matrices), scratch(matrices)
    fill(sums, 0.0)
    for x in range(matrices.q):
        multiply(product, row(matrices, left, x), row(matrices, right, x))
        add_scaled(sums, product, 1.0)
    return total(sums)


@piece
def project(matrices: Messages, at: int, left: Message, right: Message) -> None:
    """Set A to (1 − left·leftᵀ) A (1 − right·rightᵀ), for two unit vectors."""
    along = scratch(matrices)
    fill(along, 0.0)
    for x in range(matrices.q):
        add_scaled(row(matrices, at, x), right, -dot(row(matrices, at, x), right))
        add_scaled(along, row(matrices, at, x), left.values[x])
    for x in range(matrices.q):
        add_scaled(row(matrices, at, x), along, -left.values[x])
