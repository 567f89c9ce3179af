"""Two-stage least squares from cross-products: β = (X′P X)⁻¹ X′P y, with P = Z (Z′Z)⁻¹ Z′."""

from ..arrays import Floats
from .least_squares import inverse_root


def first_stage(gram: Floats, n_instruments: int) -> Floats:
    """Π = (Z′Z)⁻¹ Z′[X y], from the cross-products of [Z X y]."""
    root = inverse_root(gram[:n_instruments, :n_instruments])
    return root @ (root.T @ gram[:n_instruments, n_instruments:])


def projected(gram: Floats, n_instruments: int) -> Floats:
    """[X y]′ P [X y]. Without instruments, P is the identity."""
    if not n_instruments:
        return gram
    return gram[n_instruments:, :n_instruments] @ first_stage(gram, n_instruments)
