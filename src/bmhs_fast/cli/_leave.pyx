"""Ending the command on Ctrl-C at once, while there is no result to lose.

Python sees a signal only between its own instructions, and parsing a huge file can be a single one.
"""

import signal
import threading
from contextlib import contextmanager

from libc.signal cimport SIGINT
from libc.stdio cimport fputs, stderr

ctypedef void (*Handler)(int) noexcept nogil

cdef extern from "<stdlib.h>" nogil:
    void _Exit(int)

cdef extern from "Python.h":
    Handler PyOS_setsig(int, Handler)


cdef void leave(int _number) noexcept nogil:
    fputs("bmhs: interrupted\n", stderr)  # unbuffered, so this allocates nothing
    _Exit(130)


@contextmanager
def leaving_on_ctrl_c():
    cdef Handler before
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not (in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler):
        yield
        return
    before = PyOS_setsig(SIGINT, leave)
    try:
        yield
    finally:
        PyOS_setsig(SIGINT, before)
