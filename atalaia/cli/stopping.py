"""Ctrl-C and SIGTERM end a command promptly, whatever it is doing.

The command unwinds first, which stops its private database server. Compiled code cannot be
interrupted, so the process then ends without waiting for it. Where the command cannot even unwind,
it ends as if killed: nothing is half stored, and the server's keeper stops the server.
"""

import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import NoReturn

_STUCK_AFTER_S = 3
_SHOW_CURSOR = b"\x1b[?25h\n"


class _Stop:
    def __init__(self) -> None:
        self.status = 0
        self.unwinding = threading.Event()

    def __call__(self, number: int, _frame: FrameType | None) -> NoReturn:
        self.status = 128 + number
        self.unwinding.set()
        raise KeyboardInterrupt if number == signal.SIGINT else SystemExit(self.status)

    def watch(self, signals: socket.socket) -> None:
        """Python runs a handler only between two of the main thread's lines. This hears at once."""
        with signals:
            while heard := signals.recv(1):
                is_ours = signal.getsignal(heard[0]) is self  # the web server has its own
                if is_ours and not self.unwinding.wait(_STUCK_AFTER_S):
                    _end_now(128 + heard[0])

    def on_ignored(self, ignored: "sys.UnraisableHookArgs") -> None:
        """Python drops an exception that is raised in a destructor, or in the compiler's hooks."""
        if self.status and issubclass(ignored.exc_type, KeyboardInterrupt | SystemExit):
            _end_now(self.status)
        sys.__unraisablehook__(ignored)


@contextmanager
def stoppable() -> Iterator[None]:
    """Around a whole command, in the main thread."""
    stop = _Stop()
    numbers = [signal.SIGTERM]
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:  # as for a shell's background job
        numbers.append(signal.SIGINT)
    handlers = {number: signal.signal(number, stop) for number in numbers}
    hook, sys.unraisablehook = sys.unraisablehook, stop.on_ignored
    heard, told = socket.socketpair()
    told.setblocking(False)
    wakeup = signal.set_wakeup_fd(told.fileno())
    threading.Thread(target=stop.watch, args=[heard], daemon=True).start()
    try:
        yield
    finally:
        if stop.status:  # a library may have turned the interruption into another error
            if sum(not thread.daemon for thread in threading.enumerate()) > 1:
                with suppress(OSError):
                    sys.stdout.flush()
                os._exit(stop.status)
            sys.exit(stop.status)
        signal.set_wakeup_fd(wakeup)
        told.close()
        sys.unraisablehook = hook
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _end_now(status: int) -> NoReturn:
    if os.isatty(2):
        os.write(2, _SHOW_CURSOR)  # which a progress bar hides
    os._exit(status)
