"""A cache that is bounded by the size of what it holds."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar
from weakref import WeakValueDictionary

T = TypeVar("T")


class BoundedCache(Generic[T]):
    """Forgets the least recently used items once their sizes exceed `capacity`; the newest two always stay."""

    def __init__(self, capacity: int) -> None:
        self.capacity, self.size = capacity, 0
        self._items: OrderedDict[Hashable, tuple[T, int]] = OrderedDict()
        self._lock = threading.Lock()
        self._making: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()  # a lock for each key

    def made(self, key: Hashable, make: Callable[[], T], size: Callable[[T], int]) -> T:
        """The item, which is made if need be. Threads that want the same one wait for the first to make it."""
        if (item := self.get(key)) is not None:
            return item
        with self._lock:
            turn = self._making.setdefault(key, threading.RLock())
        with turn:
            if (item := self.get(key)) is None:
                item = make()
                self.put(key, item, size(item))
            return item

    def get(self, key: Hashable) -> T | None:
        with self._lock:
            if key not in self._items:
                return None
            self._items.move_to_end(key)
            return self._items[key][0]

    def put(self, key: Hashable, item: T, size: int) -> None:
        with self._lock:
            self.size += size - self._items.pop(key, (item, 0))[1]
            self._items[key] = item, size
            while self.size > self.capacity and len(self._items) > 2:
                self.size -= self._items.popitem(last=False)[1][1]
