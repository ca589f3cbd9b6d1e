import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from nbdecode.codes import Field
from nbdecode.kernels.sum_product.routes import plan_route


@settings(derandomize=True, deadline=None, database=None)
@given(bits=st.integers(4, 10), width=st.sampled_from([2, 4, 8, 16]), exponent=st.integers(0, 9999))
def test_three_moves_multiply_by_any_element_at_any_width(bits, width, exponent):
    field = Field(1 << bits)
    order = field.multiply(np.arange(field.q), field.exp[exponent % (field.q - 1)])
    route, rows, lanes = plan_route(order, width), field.q // width, np.arange(width)
    exchanges, last_order = route[: 2 * width].reshape(2, width)
    sources, first_shifts, last_shifts = route[2 * width :].reshape(3, rows, 1)
    table = np.arange(field.q).reshape(rows, width)[sources, lanes ^ first_shifts]
    table = np.take_along_axis(table, np.arange(rows)[:, None] ^ exchanges, axis=0)
    table = np.take_along_axis(table, last_order ^ last_shifts, axis=1)
    np.testing.assert_array_equal(table.ravel(), order)
