"""A worker process: reads pickled calls on standard input and writes pickled messages on standard output.

It is a module of its own because `multiprocessing` would run the dashboard's page again in each child.
Arguments: how far to lower its priority, then modules to import before the first call.
"""

import gc
import inspect
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from importlib import import_module
from typing import IO, Any

from uam_core.city import InputError
from uam_core.solving.result import NoPlan


def send(stream: IO[bytes], message: Any) -> None:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    stream.write(len(data).to_bytes(8) + data)
    stream.flush()


def receive(stream: IO[bytes]) -> bytes:
    """The next message, still pickled."""
    head = stream.read(8)
    data = stream.read(int.from_bytes(head))
    if len(head) < 8 or len(data) < int.from_bytes(head):
        raise EOFError
    return data


def _listen(calls: "queue.Queue[bytes]") -> None:
    try:
        while True:
            calls.put(receive(sys.stdin.buffer))
    except (EOFError, OSError):
        # The parent is gone, however it went: do not outlive it, even in mid-solve.
        if sys.platform != "win32" and os.getpgrp() == os.getpid():
            os.killpg(os.getpid(), signal.SIGKILL)  # Nor may a solver that runs as a program of its own.
        os._exit(0)


def _answer(call: bytes, out: IO[bytes]) -> None:
    try:
        function, arguments = pickle.loads(call)
        reports = "on_progress" in inspect.signature(function).parameters
        extra = {"on_progress": lambda partial: send(out, ("progress", partial))} if reports else {}
        send(out, ("result", function(*arguments, **extra)))
    except (InputError, NoPlan) as error:
        send(out, ("refusal", error))
    except Exception as error:
        traceback.print_exc()
        send(out, ("fault", f"{type(error).__name__}: {error}"))


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    out = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a solver prints must not land among the messages.
    calls: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_listen, args=(calls,), daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(int(sys.argv[1]))
    for module in sys.argv[2:]:
        import_module(module)
    gc.freeze()  # A full collection would otherwise walk the libraries too, and double some solves.
    while True:
        _answer(calls.get(), out)


if __name__ == "__main__":
    main()
