import numpy as np
import pytest
from plain_field import times

from nbdecode.codes import Field

FIELDS = [(1 << p, None) for p in range(1, 17)] + [(3, None), (65521, None), (16, 31), (256, 283)]


@pytest.mark.parametrize(("q", "poly"), FIELDS)
def test_tables_agree_with_the_definition(q, poly):
    field = Field(q, poly)
    a, b = np.random.default_rng(q).integers(q, size=(2, 500))
    a[0] = b[0] = 0
    assert np.array_equal(field.multiply(a, b), times(a, b, q, field.poly))
    assert np.array_equal(field.add(field.subtract(a, b), b), a)
    assert np.all(times(a[a > 0], field.inverse(a[a > 0]), q, field.poly) == 1)


@pytest.mark.parametrize("bits", range(2, 17))
def test_default_polynomials_are_primitive(bits):
    assert Field(1 << bits).exp[1] == 2


def test_reducible_polynomials_are_refused_and_no_others():
    def accepted(poly):
        try:
            return Field(64, poly).poly == poly
        except ValueError:
            return False

    assert sum(map(accepted, range(64, 128))) == 9  # (2^6 − 2^3 − 2^2 + 2) / 6


@pytest.mark.parametrize(
    ("q", "poly", "cause"),
    [
        (9, None, "prime or a power of two"),
        (1, None, "not supported"),
        (1 << 17, None, "not supported"),
        (16.0, None, "not supported"),
        (64, 19, "degree 6"),
        (13, 19, "prime field"),
    ],
)
def test_bad_fields_are_refused(q, poly, cause):
    with pytest.raises(ValueError, match=cause):
        Field(q, poly)
