"""BLAS's matrix product, for kernels."""

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils


@extending.intrinsic  # type: ignore[untyped-decorator]
def gemm(_: Any, address: Any, sizes: Any, factors: Any, a: Any, b: Any, c: Any) -> Any:
    """c = factors[0]·a·b' + factors[1]·c. `sizes` are m, n and k, and then the strides of the three matrices."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        def by_reference(value: Any) -> Any:
            return cgutils.alloca_once_value(builder, value)

        numbers = [builder.trunc(size, ir.IntType(32)) for size in cgutils.unpack_tuple(builder, arguments[1])]
        m, n, k, *strides = map(by_reference, numbers)
        alpha, beta = map(by_reference, cgutils.unpack_tuple(builder, arguments[2]))
        plain, transposed = (by_reference(ir.Constant(ir.IntType(8), ord(letter))) for letter in "NT")
        given = [plain, transposed, m, n, k, alpha, arguments[3], strides[0], arguments[4], strides[1], beta]
        given += [arguments[5], strides[2]]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in given])
        builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), given)

    return types.void(address, types.UniTuple(types.int64, 6), types.UniTuple(types.float64, 2), a, b, c), generate
