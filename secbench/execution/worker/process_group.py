"""A child process that ends together with whatever it starts, and with its parent."""

import os
import signal
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

_Start = tuple["subprocess.Popen[bytes]", Callable[[], None]]


class ProcessGroup:
    """A process with piped input and output. Ctrl-C does not reach it, but its parent alone.

    On Linux and Windows, the system ends the group when the parent dies, even in a C call.
    """

    def __init__(self, command: Sequence[str], files: list[int], **options: Any) -> None:
        """The process inherits the open `files`, except on Windows."""
        self.process, end_group = _start(
            command, files, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options
        )
        self._to_do_once = [end_group]  # later, the group's number may be another's

    def kill(self) -> None:
        """End the group, and wait for the process. Several threads may call this."""
        with suppress(IndexError):
            self._to_do_once.pop()()
        with suppress(OSError):
            self.process.kill()
        self.process.wait()


if sys.platform == "win32":
    import ctypes
    from ctypes.wintypes import HANDLE

    _PROCESS_SET_QUOTA_AND_TERMINATE = 0x0101
    _JOB_EXTENDED_LIMIT_INFORMATION = 9
    _JOB_LIMIT_KILL_ON_JOB_CLOSE = 0x2000

    class _JobLimits(ctypes.Structure):
        """JOBOBJECT_EXTENDED_LIMIT_INFORMATION, of which only the flags matter here."""

        _fields_ = (
            ("time_limits", ctypes.c_int64 * 2),
            ("flags", ctypes.c_uint32),
            ("rest", ctypes.c_byte * (124 if sys.maxsize > 2**32 else 92)),
        )

    _kernel = ctypes.WinDLL("kernel32")
    _kernel.CreateJobObjectW.restype = _kernel.OpenProcess.restype = HANDLE

    def _start(command: Sequence[str], files: list[int], **options: Any) -> _Start:
        flags = subprocess.CREATE_NEW_PROCESS_GROUP
        process = subprocess.Popen(command, creationflags=flags, **options)
        # Where a step is refused, the process runs outside the job, and is still killed by itself.
        job = HANDLE(_kernel.CreateJobObjectW(None, None))
        limits = _JobLimits(flags=_JOB_LIMIT_KILL_ON_JOB_CLOSE)
        _kernel.SetInformationJobObject(
            job, _JOB_EXTENDED_LIMIT_INFORMATION, ctypes.byref(limits), ctypes.sizeof(limits)
        )
        member = HANDLE(_kernel.OpenProcess(_PROCESS_SET_QUOTA_AND_TERMINATE, False, process.pid))
        _kernel.AssignProcessToJobObject(job, member)
        _kernel.CloseHandle(member)
        return process, lambda: _kernel.CloseHandle(job)

else:
    import fcntl

    def _start(command: Sequence[str], files: list[int], **options: Any) -> _Start:
        theirs, ours = os.pipe()
        try:
            process = subprocess.Popen(
                command, start_new_session=True, pass_fds=[theirs, *files], **options
            )
            _kill_when_closed(theirs, process.pid)
        except BaseException:
            os.close(ours)
            raise
        finally:
            os.close(theirs)

        def end_group() -> None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            os.close(ours)

        return process, end_group

    def _kill_when_closed(pipe: int, group: int) -> None:
        """Have Linux kill a group once the other end of a pipe, which is never written, closes.

        PR_SET_PDEATHSIG would follow the thread that started the process, and spare its children.
        """
        if sys.platform == "linux":
            with suppress(OSError):  # a sandbox may refuse this
                fcntl.fcntl(pipe, fcntl.F_SETOWN, -group)
                fcntl.fcntl(pipe, fcntl.F_SETSIG, signal.SIGKILL)
                fcntl.fcntl(pipe, fcntl.F_SETFL, os.O_ASYNC)
