"""What a served page has, without a server: an event loop in a thread, and a connection to nobody."""

import asyncio
import threading
import time
from contextlib import contextmanager, nullcontext


class Connection:
    served = True
    loading = False

    def __init__(self, loop):
        self.loop = loop

    def when_loaded(self, action):
        pass

    def start(self, task):
        asyncio.run_coroutine_threadsafe(task(), self.loop)

    def soon(self, action):
        self.loop.call_soon_threadsafe(action)

    def wait_for_loop(self, seconds):
        pass

    def drawing(self):
        return nullcontext()


@contextmanager
def connected():
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    try:
        yield Connection(loop)
        until(lambda: not asyncio.all_tasks(loop))
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


def until(condition):
    """Wait for another thread. The limit only keeps a failing test from hanging."""
    give_up = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < give_up, "It never came to pass."
        time.sleep(0.005)
