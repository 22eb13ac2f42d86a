"""For kernels: the letters of a text, 8 or 64 at a time."""

from typing import Any

from llvmlite import ir
from numba import types

from arrowlp_core.native.lanes import builtin, llvm_call, vector_address
from arrowlp_core.native.structs import Codes

_LETTER, _BITS = ir.IntType(8), ir.IntType(64)


def _compared(builder: Any, sign: str, text: Any, at: Any, letter: Any) -> Any:
    letters = builder.load(vector_address(builder, text, at, 64), align=1)
    first = builder.insert_element(ir.Constant(letters.type, None), builder.trunc(letter, _LETTER), _BITS(0))
    others = builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), 64), None))
    return builder.bitcast(builder.icmp_unsigned(sign, letters, others), _BITS)


def _limb(builder: Any, text: Any, at: Any) -> Any:
    return builder.bitcast(builder.load(vector_address(builder, text, at, 8), align=1), _BITS)


@builtin(types.int64, _limb, spreads=False)
def limb_at(text: Codes, at: int) -> int:
    """Eight letters, the first in the lowest byte."""
    raise NotImplementedError


@builtin(types.int64, lambda b, *given: _compared(b, ">", *given), spreads=False)
def letters_above(text: Codes, at: int, letter: int) -> int:
    """A bit for each of 64 letters, the lowest for the first. `letters_equal` likewise."""
    raise NotImplementedError


@builtin(types.int64, lambda b, *given: _compared(b, "==", *given), spreads=False)
def letters_equal(text: Codes, at: int, letter: int) -> int:
    raise NotImplementedError


@builtin(types.int64, lambda b, bits: llvm_call(b, "cttz.i64", _BITS, bits, ir.IntType(1)(1)), spreads=False)
def lowest_bit(bits: int) -> int:
    """Its place. There must be one."""
    raise NotImplementedError


@builtin(types.int64, lambda b, bits: llvm_call(b, "ctpop.i64", _BITS, bits), spreads=False)
def count_bits(bits: int) -> int:
    raise NotImplementedError
