"""What differs on Windows, macOS and network file systems, as far as Linux can imitate it."""

import errno
import os
import shutil
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

import secbench
from secbench.execution.folder import claimed
from secbench.execution.worker.supervisor import place_in_dump
from support.commands import cli, cli_process, write
from support.grids import THINNING, UNIFORM, install, plugin_text, summary_in, table, with_plugin

ASCII_LOCALE = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
SPAWNING = """
import multiprocessing
import helper

def double(x):
    return helper.FACTOR * x
"""


@pytest.mark.processes
@pytest.mark.parametrize(
    ("env", "sign", "letter"),
    [(ASCII_LOCALE, "≥", "ε"), ({"PYTHONIOENCODING": "ascii"}, ">=", r"\u03b5")],
)
def test_redirected_output_keeps_its_meaning_in_a_legacy_encoding(env, sign, letter, tmp_path):
    body = "print('≥ ε')\nraise ValueError('x ≥ 1')"
    with_plugin(tmp_path, "loud", body, "trials = 1", UNIFORM)
    done = cli_process("run", "grid.toml", "--jobs", 1, cwd=tmp_path, env=env)
    assert f"{sign} {letter}\n" in done.stderr
    assert f"ValueError: x {sign} 1" in done.stdout


def test_a_hang_names_its_line_under_any_path_and_keeps_what_was_printed(tmp_path):
    home = tmp_path / "José"
    shutil.copytree(Path(secbench.__file__).parent, home / "secbench")
    body = "print('so far')\nprint('and', end=' on')\ntime.sleep(999)"
    write(tmp_path / "règle ε.py", plugin_text("hangs", body))
    top = 'plugins = ["règle ε.py"]\ntrials = 1\ntimeout = 1\n'
    write(tmp_path / "grid.toml", top + table("hangs") + UNIFORM)
    env = {"PYTHONPATH": str(home), "PYTHONUNBUFFERED": ""}
    done = cli_process("run", "grid.toml", "--jobs", 1, cwd=tmp_path, env=env)
    assert "(at règle ε.py:8)" in summary_in(tmp_path / "reports/grid")["message"][0]
    assert "so far\n" in done.stderr
    assert "and on" in done.stderr


def test_a_hang_names_its_line_without_signals_and_beside_other_threads(
    tmp_path, monkeypatch, no_report
):
    monkeypatch.setattr(signal, "SIGUSR1", 0, raising=False)  # sends nothing, as on Windows
    body = """
        import threading
        threading.Thread(target=lambda: time.sleep(999)).start()
        time.sleep(999)
    """
    file = with_plugin(tmp_path, "hangs", body, "trials = 1\ntimeout = 1", UNIFORM)
    monkeypatch.setattr("secbench.execution.worker.supervisor._STOPPING_SECONDS", 60)
    with pytest.warns(RuntimeWarning, match=r"\(at hangs.py:8\)"):
        secbench.run(file, out=tmp_path / "out", jobs=1)


def dump_of(*files):
    frames = "".join(f'  File "{file}", line 3 in f\r\n' for file in files)
    return f"Thread 0x01 (most recent call first):\r\n{frames}"


def test_a_c_stack_after_a_crash_does_not_hide_the_line():
    c_stack = (
        "\n\nCurrent thread's C stack trace (most recent call first):\n"
        '  Binary file "/lib/libc.so.6", at abort+0xd3 [0x7f79b0382472]\n'
    )
    assert place_in_dump(dump_of("rule.py") + c_stack) == "rule.py:3"


def test_a_windows_path_is_not_read_as_escapes():
    assert place_in_dump(dump_of(r"C:\Users\x64\u0041\r\xe8gle.py")).endswith(
        (r"x64\u0041\règle.py:3") if os.name == "posix" else "règle.py:3"
    )


@pytest.mark.parametrize("site", ["~/.local/lib/site-packages", "/usr/lib/python3/dist-packages"])
def test_a_hang_in_an_installed_plugin_names_that_plugin(site):
    site = Path(site)
    dump = dump_of(os.__file__, site / "library.py", site / "plugin.py", secbench.__file__)
    assert place_in_dump(dump) == "plugin.py:3"


def test_a_plugin_file_may_use_a_spawned_process_pool(tmp_path, no_report):
    write(tmp_path / "helper.py", "FACTOR = 2")
    body = """
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            assert pool.map(double, [1, 2]) == [2, 4]
    """
    file = with_plugin(tmp_path, "spawns", body, "trials = 1", UNIFORM, head=SPAWNING)
    assert secbench.run(file, out=tmp_path / "out", jobs=1).summary["status"].tolist() == ["ok"]


def test_a_driver_whose_disk_ignores_case_and_workers_whose_disk_does_not(
    tmp_path, monkeypatch, request, no_report
):
    site = tmp_path / "site"
    install(site, "pk_rule", plugin_text("climbs", "pass", head="from pk_rule import Ladder"))
    text = (site / "pk_rule.py").read_text()
    (site / "pk_rule.py").unlink()
    write(site / "pk_rule/rules.py", text)
    write(site / "pk_rule/ladder.py", "class Ladder: pass")
    write(site / "pk_rule/__init__.py", "from .ladder import Ladder\nfrom .rules import *")
    monkeypatch.syspath_prepend(site)
    for name in ("pk_rule", "pk_rule.rules", "pk_rule.ladder"):
        request.addfinalizer(partial(sys.modules.pop, name, None))

    def ignoring_case(method):
        return lambda path: method(
            path.with_name(path.name.lower()) if path.parent == site / "pk_rule" else path
        )

    for name in ("is_file", "read_bytes"):
        monkeypatch.setattr(Path, name, ignoring_case(getattr(Path, name)))
    assert (site / "pk_rule/Ladder.py").is_file()
    file = write(tmp_path / "grid.toml", "trials = 1\n" + table("climbs") + UNIFORM)
    assert secbench.run(file, out=tmp_path / "out", jobs=1).summary["status"].tolist() == ["ok"]


@pytest.mark.skipif(os.name != "posix", reason="needs flock")
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_flock(code, tmp_path, monkeypatch, no_report):
    def refuse(*arguments):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", refuse)
    file, out = write(tmp_path / "grid.toml", "trials = 5\n" + THINNING + UNIFORM), tmp_path / "out"
    with claimed(out), pytest.raises(secbench.InputError, match=r"another secbench.*delete"):
        secbench.run(file, out=out, jobs=1)

    killed_while_running = f"""if True:
        import fcntl, os, pathlib
        from secbench.execution.folder import claimed
        def refuse(*arguments):
            raise OSError({code}, "")
        fcntl.flock = refuse
        with claimed(pathlib.Path({str(out)!r})):
            os._exit(9)
    """
    assert subprocess.run([sys.executable, "-c", killed_while_running]).returncode == 9
    assert secbench.run(file, out=out, jobs=1).summary["trials"].tolist() == [5]


def test_a_missing_argument_is_named(tmp_path):
    done = cli("run", cwd=tmp_path)
    assert (done.returncode, "Missing argument" in done.stderr) == (2, True)


NO_LOCKS = """
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>

int flock(int file, int how) { errno = CODE; return -1; }

#define WITHOUT_LOCKS(name) int name(int file, int command, long argument) { \\
    if (command >= 5 && command <= 7) { errno = CODE; return -1; } /* F_GETLK to F_SETLKW */ \\
    return ((int (*)(int, int, ...)) dlsym(RTLD_NEXT, #name))(file, command, argument); }
WITHOUT_LOCKS(fcntl)
WITHOUT_LOCKS(fcntl64)
"""


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="needs Linux and cc")
@pytest.mark.parametrize("code", ["ENOLCK", pytest.param("ENOSYS", marks=pytest.mark.processes)])
def test_a_store_works_where_sqlite_has_no_locks_either(code, tmp_path):
    source, library = write(tmp_path / "no_locks.c", NO_LOCKS), tmp_path / "no_locks.so"
    subprocess.run(["cc", "-shared", "-fPIC", f"-DCODE={code}", source, "-o", library], check=True)
    program = """if True:
        from pathlib import Path
        from secbench.execution.folder import claimed
        from secbench.execution.store import Store
        for _ in range(2):
            with claimed(folder := Path("why? 100% é")):
                store = Store(folder)
                print(store.record("key"), (folder / ".secbench-running").exists())
                store.put_records({"key": b"kept"})
                store.commit()
                store.close()
    """
    env = os.environ | {"LD_PRELOAD": str(library)}
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, env=env)
    assert printed == b"None True\nb'kept' True\n"
