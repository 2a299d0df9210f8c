"""Tiles of consecutive doubles that compiled code holds in the processor's vector registers.

Numba makes no vector instructions of a loop that reads x[i ^ flip], so these operations are written in
LLVM's portable vector types. Each acts on all `TILE` entries, and none checks an index.
Numba does not see an edit here: delete its cache, the `.nbi` files in `__pycache__`, after making one.
"""

from collections.abc import Callable, Sequence

from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.extending import intrinsic, models, register_model

TILE = 64
# The doubles in a cache line, and in the widest register.
LINE = 8

_DOUBLE, _LANE = ir.DoubleType(), ir.IntType(32)
_TILE = ir.VectorType(_DOUBLE, TILE)


class _TileType(types.Type):
    pass


_tile = _TileType("tile")
register_model(_TileType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _TILE))


def _operation(result: types.Type) -> Callable[[Callable[..., ir.Value | None]], Callable]:
    """Make `emit(builder, *values)` callable from compiled code. An array arrives as its address."""

    def decorate(emit: Callable[..., ir.Value | None]) -> Callable:
        def generate(
            context: BaseContext, builder: ir.IRBuilder, signature: types.Type, values: Sequence[ir.Value]
        ) -> ir.Value | None:
            arguments = [
                context.make_array(kind)(context, builder, value).data
                if isinstance(kind, types.Array)
                else value
                for kind, value in zip(
                    signature.args[0], cgutils.unpack_tuple(builder, values[0]), strict=True
                )
            ]
            return emit(builder, *arguments)

        def typed(context: object, *kinds: types.Type) -> tuple[types.Type, Callable]:
            return result(types.StarArgTuple.from_types(kinds)), generate

        return intrinsic(typed)

    return decorate


def _address(builder: ir.IRBuilder, array: ir.Value, at: ir.Value, count: int) -> ir.Value:
    doubles = builder.bitcast(array, _DOUBLE.as_pointer())
    return builder.bitcast(builder.gep(doubles, [at]), ir.VectorType(_DOUBLE, count).as_pointer())


def _read(builder: ir.IRBuilder, array: ir.Value, at: ir.Value, count: int) -> ir.Value:
    return builder.load(_address(builder, array, at, count), align=8)


def _pick(
    builder: ir.IRBuilder, lanes: Sequence[int], first: ir.Value, second: ir.Value | None = None
) -> ir.Value:
    """The entries at `lanes`, counted through `first` and then `second`."""
    return builder.shuffle_vector(first, second or first, ir.VectorType(_LANE, len(lanes))(list(lanes)))


def _spread(builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    """A tile as it is, or a number in every entry."""
    if value.type == _TILE:
        return value
    return _pick(builder, [0] * TILE, builder.insert_element(_TILE(None), value, _LANE(0)))


@_operation(_tile)
def load(builder: ir.IRBuilder, array: ir.Value, at: ir.Value) -> ir.Value:
    """array[at + i], with a complex array counted in doubles."""
    return _read(builder, array, at, TILE)


@_operation(_tile)
def load_doubled(builder: ir.IRBuilder, array: ir.Value, at: ir.Value) -> ir.Value:
    """array[at + i // 2]."""
    return _pick(builder, [i // 2 for i in range(TILE)], _read(builder, array, at, TILE // 2))


@_operation(_tile)
def load_lines(builder: ir.IRBuilder, array: ir.Value, at: ir.Value) -> ir.Value:
    """array[at ^ i], where `at` is a multiple of `LINE`."""
    parts = [_read(builder, array, builder.xor(at, at.type(i)), LINE) for i in range(0, TILE, LINE)]
    while len(parts) > 1:
        both = range(2 * parts[0].type.count)
        parts = [_pick(builder, both, *parts[i : i + 2]) for i in range(0, len(parts), 2)]
    return parts[0]


def _swap(bit: int) -> Callable:
    """tile ↦ tile[i ^ bit]."""
    return _operation(_tile)(lambda builder, tile: _pick(builder, [i ^ bit for i in range(TILE)], tile))


swap_1, swap_2, swap_4 = _swap(1), _swap(2), _swap(4)


@_operation(types.void)
def store(builder: ir.IRBuilder, array: ir.Value, at: ir.Value, tile: ir.Value) -> None:
    builder.store(tile, _address(builder, array, at, TILE), align=8)


@_operation(_tile)
def subtract(builder: ir.IRBuilder, a: ir.Value, b: ir.Value) -> ir.Value:
    """a − b. Here and below, any argument may be one number."""
    return builder.fsub(_spread(builder, a), _spread(builder, b))


@_operation(_tile)
def multiply(builder: ir.IRBuilder, a: ir.Value, b: ir.Value) -> ir.Value:
    return builder.fmul(_spread(builder, a), _spread(builder, b))


@_operation(_tile)
def multiply_add(builder: ir.IRBuilder, a: ir.Value, b: ir.Value, c: ir.Value) -> ir.Value:
    """a × b + c, in one instruction where the processor has it."""
    shape = ir.FunctionType(_TILE, [_TILE] * 3)
    function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.fmuladd.v{TILE}f64")
    return builder.call(function, [_spread(builder, x) for x in (a, b, c)])


@_operation(types.int64)
def count_bits(builder: ir.IRBuilder, number: ir.Value) -> ir.Value:
    return builder.ctpop(number)


@_operation(types.void)
def prefetch(builder: ir.IRBuilder, array: ir.Value, at: ir.Value) -> None:
    """Ask for a tile to be brought to the cache. An index beyond the array does no harm."""
    byte = ir.IntType(8).as_pointer()
    shape = ir.FunctionType(ir.VoidType(), [byte, _LANE, _LANE, _LANE])
    function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
    read, second_level, data = _LANE(0), _LANE(2), _LANE(1)
    for i in range(0, TILE, LINE):
        line = _address(builder, array, builder.add(at, at.type(i)), LINE)
        builder.call(function, [builder.bitcast(line, byte), read, second_level, data])
