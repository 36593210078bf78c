"""Many pairs, on any executor."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from typing import Any, Unpack

from ._align import align_quietly
from ._options import AlignOptions, checked
from ._results import Alignment, AlignmentWarning

#: The shared options that a pair's own option replaces, beside the one of its name.
_SYNONYMS = {
    "layer": ["layers"],
    "layers": ["layer"],
    "columns": ["columns_a", "columns_b"],
    "weight": ["weighted"],
    "relation_column": ["no_relations"],
    "no_relations": ["relation_column"],
}


def align_many(
    pairs: Iterable[Sequence[Any]],
    *,
    executor: Executor | None = None,
    **options: Unpack[AlignOptions],
) -> list[Alignment | Exception]:
    """Align each `(A, B)`, or `(A, B, options)` for a pair with options of its own.

    The list has each pair's `Alignment` in order, or the exception that the pair raised. One
    `AlignmentWarning` counts the failures, and another the results that carry warnings.

    `executor` is any `concurrent.futures` executor, such as a Dask client's `get_executor()`. Each
    pair then gets one thread, unless `threads` says otherwise. Without an executor, the pairs take
    turns on all cores. The options are those of `align`, but `soft` is false by default.
    """
    checked(options, AlignOptions.__optional_keys__)
    for name in ("vertices", "merged"):
        if options.get(name) is not None:
            raise ValueError(f"every pair would write the same file; give each its own `{name}`")
    shared: dict[str, Any] = {"soft": False} | ({} if executor is None else {"threads": 1})
    for name, value in options.items():
        if value is not None or name not in shared:
            # The first pair would use an iterator up.
            shared[name] = list(value) if isinstance(value, Iterator) else value
    if executor is None:
        results = [_attempt(pair, shared) for pair in pairs]
    else:
        results = _distribute(pairs, shared, executor)

    failed = {at: repr(r) for at, r in enumerate(results) if isinstance(r, Exception)}
    doubted = {
        at: r.warnings[0] for at, r in enumerate(results) if isinstance(r, Alignment) and r.warnings
    }
    for fate, reasons in (("failed", failed), ("have warnings", doubted)):
        if reasons:
            at = min(reasons)
            message = f"{len(reasons)} of {len(results)} pairs {fate}; pair {at}: {reasons[at]}"
            warnings.warn(message, AlignmentWarning, stacklevel=2)
    return results


def _attempt(pair: Sequence[Any], shared: dict[str, Any]) -> Alignment | Exception:
    try:
        match pair:
            case (a, b):
                return align_quietly(a, b, shared)
            case (a, b, Mapping() as own):
                return align_quietly(a, b, _overridden(shared, own))
        return ValueError("a pair must be a tuple (A, B) or (A, B, options)")
    except Exception as error:
        # Its traceback would keep the pair's matrices alive.
        return error.with_traceback(None)


def _overridden(shared: dict[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """A pair's own options replace the shared ones, also those that say the same in other words."""
    kept = dict(shared)
    if "columns_a" in own and (both := kept.pop("columns", None)) is not None:
        kept.setdefault("columns_b", both)
    for name, others in _SYNONYMS.items():
        for other in others if name in own else ():
            kept.pop(other, None)
    return {**kept, **own}


def _distribute(
    pairs: Iterable[Sequence[Any]], shared: dict[str, Any], executor: Executor
) -> list[Alignment | Exception]:
    futures: list[Future[Alignment | Exception]] = []
    try:
        for pair in pairs:
            futures.append(_submit(pair, shared, executor))
        return [_outcome(future) for future in futures]
    except BaseException:
        for future in futures:
            future.cancel()
        raise


def _submit(
    pair: Sequence[Any], shared: dict[str, Any], executor: Executor
) -> Future[Alignment | Exception]:
    try:
        return executor.submit(_attempt, pair, shared)
    except Exception as error:  # The pair does not pickle, or the pool has broken.
        refused: Future[Alignment | Exception] = Future()
        refused.set_result(error)
        return refused


def _outcome(future: Future[Alignment | Exception]) -> Alignment | Exception:
    try:
        return future.result()
    except Exception as error:  # The worker died, or the pair never reached it.
        return error
