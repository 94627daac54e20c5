"""The one way to keep a result between calls, and the one way to forget them all."""

from collections.abc import Callable, Hashable
from functools import lru_cache, partial, wraps
from typing import Any, ParamSpec, TypeVar, cast

P = ParamSpec("P")
T = TypeVar("T")

_CACHES: list[Any] = []


class _Call:
    """A call that is known by a key."""

    __slots__ = ("key", "run")

    def __init__(self, key: Hashable, run: Callable[[], Any] | None) -> None:
        self.key, self.run = key, run

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Call) and self.key == other.key


def cached(
    size: int, key: Callable[..., Hashable] | None = None, context: Callable[[], Hashable] | None = None
) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Keeps the last `size` results by the content of their arguments. Callers share a result, and must not change it.

    An argument is a value that compares by content, or a constant such as an index. For any other, `key` turns the
    arguments into their content. `context` gives whatever the result depends on besides them.
    """

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        cache: Any
        if key:
            cache = lru_cache(size)(lambda call: call.run())

            def recall(*arguments: Any, **named: Any) -> Any:
                call = _Call((context and context(), key(*arguments, **named)), partial(function, *arguments, **named))
                try:
                    return cache(call)
                finally:
                    call.run = None  # the cache keeps the key, and not the arguments

        elif context:
            cache = lru_cache(size)(lambda _, *arguments, **named: function(*arguments, **named))

            def recall(*arguments: Any, **named: Any) -> Any:
                return cache(context(), *arguments, **named)

        else:
            cache = recall = lru_cache(size)(function)
        _CACHES.append(cache)
        return cast(Callable[P, T], wraps(function)(recall))

    return decorate


def clear_caches() -> None:
    for cache in _CACHES:
        cache.cache_clear()
