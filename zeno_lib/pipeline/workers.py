"""Jobs on this machine start from one process that has imported the numerical libraries already.

Those imports take longer than most jobs' own work. So a job's script hands itself over to that process,
which forks and runs the script in the copy, with the job's environment, folder and streams. Each job still
has a process of its own, which ends if the job's is killed. Where there is nothing to hand over to, the
script simply goes on.
"""

import atexit
import gc
import importlib
import json
import os
import runpy
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
import warnings
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

ADDRESS = "ZENO_WORKERS"
PYTHON = sys.executable
# BLAS reads these once, as it loads. So only jobs of one thread are handed over.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "GOTO_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMEXPR_NUM_THREADS"),
    "1",
)
# Every job needs the first. The others are imported while no job is waiting.
LIBRARIES = ("xarray", "netCDF4", "flint", "snakemake.script")
LATER = ("matplotlib.figure", "matplotlib.style", "matplotlib.backends.backend_pdf", "scipy.special")
STREAMS = (0, 1, 2)


def start() -> None:
    """For the jobs that this process will start. Forking after these imports is safe only on Linux."""
    if sys.platform != "linux":
        return
    folder = tempfile.mkdtemp(prefix="zeno-")  # which only this user can enter
    address = str(Path(folder, "workers"))
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(address)
        except OSError:  # the path is too long, or the file system has no sockets
            shutil.rmtree(folder)
            return
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [PYTHON, "-P", __file__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | ONE_THREAD,
        )
    os.environ[ADDRESS] = address
    atexit.register(server.communicate)  # closes its input, which tells it to end


def hand_over(threads: int) -> None:
    """Run the calling script in a worker and exit with its status. Returns only if no worker takes it."""
    address = os.environ.pop(ADDRESS, None)
    if not address or threads != 1:
        return
    job = {"script": sys.argv[0], "folder": str(Path.cwd()), "path": sys.path, "environment": {**os.environ}}
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(address)
            socket.send_fds(connection, [b"\0"], STREAMS)
            connection.sendall(json.dumps(job).encode() + b"\n")
            if not connection.recv(1):
                return
        except OSError:
            return
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        status = connection.recv(1)
    if not status:
        sys.exit("Error: the job's process was killed, perhaps for lack of memory")
    os._exit(status[0])


def _run_script(script: str) -> int:
    try:
        runpy.run_path(script, run_name="__main__")
    except SystemExit as ending:
        if isinstance(ending.code, str):
            print(ending.code, file=sys.stderr)
        return 1 if ending.code else 0
    except BaseException:
        traceback.print_exc()
        return 1
    return 0


def _work(connection: socket.socket) -> NoReturn:
    """Become the job. One byte says that it is taken, and a second gives its exit status."""

    def end_with_the_job() -> None:
        with suppress(OSError):
            connection.recv(1)
        os._exit(1)

    try:
        _, streams, _, _ = socket.recv_fds(connection, 1, len(STREAMS))
        job = json.loads(connection.makefile("rb").readline())
        for theirs, ours in zip(streams, STREAMS, strict=True):
            os.dup2(theirs, ours)
        os.chdir(job["folder"])
        os.environ.clear()
        os.environ.update(job["environment"])
        sys.path[:] = job["path"]
        threading.Thread(target=end_with_the_job, daemon=True).start()
        gc.enable()
        connection.sendall(b"\0")
        status = _run_script(job["script"])
        sys.stdout.flush()
        sys.stderr.flush()
        connection.sendall(bytes([status]))
    finally:
        os._exit(0)


def _preload(library: str) -> None:
    with suppress(ImportError):  # the job that needs it will say so
        importlib.import_module(library)
    gc.freeze()


def _serve(listener: socket.socket) -> None:
    """Until standard input closes, as it does however the workflow ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C ends each job, and with it its worker
    gc.disable()
    for library in LIBRARIES:
        _preload(library)
    later = list(LATER)
    while sys.stdin not in (ready := select.select([listener, sys.stdin], [], [], 0 if later else None)[0]):
        if not ready:
            _preload(later.pop(0))
            continue
        with listener.accept()[0] as connection:
            with warnings.catch_warnings(action="ignore"):  # of idle threads that a library has started
                in_worker = os.fork() == 0
            if in_worker:
                listener.close()
                _work(connection)
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
    shutil.rmtree(Path(listener.getsockname()).parent, ignore_errors=True)
    listener.close()
    with suppress(ChildProcessError):
        while True:
            os.wait()


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)
