# SPDX-License-Identifier: GPL-2.0-or-later
"""Runs tests against an adapter, each with an ssfd and an SCF of its own on free loopback ports, and prints TAP."""
import fnmatch
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import traceback
from concurrent.futures import ThreadPoolExecutor

HERE = os.path.dirname(os.path.abspath(__file__))
TOP = os.path.normpath(os.path.join(HERE, "../../.."))


def eventually(condition, what, seconds=10):
    end = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < end, f"in vain: {what}"
        time.sleep(0.02)
    return result


def same(got, wanted):
    assert got == wanted, f"expected {wanted!r}, got {got!r}"


class Rig:
    def __init__(self):
        self.folder = tempfile.mkdtemp()
        self.programs, self.closing = [], []
        self.adapter = self.port = self.sigcon = None

    def path(self, name):
        return os.path.join(self.folder, name)

    def write(self, name, data):
        with open(self.path(name), "wb") as file:
            file.write(data if isinstance(data, bytes) else data.encode())
        return self.path(name)

    def text(self, name):
        with open(self.path(name), errors="replace") as file:
            return file.read()

    def run(self, name, *command, **more):
        with open(self.path(name + ".log"), "ab") as log:
            self.programs.append(subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                                                  cwd=self.folder, **more))
        return self.programs[-1]

    def logged(self, pattern, name="ssf-sip", seconds=10):
        return eventually(lambda: re.search(pattern, self.text(name + ".log")), f"{pattern} in {name}.log", seconds)

    def start(self, *options, services=os.path.join(HERE, "services.tp"), scf=()):
        self.run("scf", "ssf-tester", "serve", "--ladders", *scf, services)
        self.sigcon = self.logged(r"ready sigcon=(\S+)\n", "scf")[1]
        self.adapter = self.run("ssf-sip", "ssf-sip", "--listen", "127.0.0.1:0", "--sigcon", self.sigcon,
                                "--log-level", "info", *options)
        self.port = int(self.logged(r"ready sip=\S+:(\d+) ")[1])

    def remove(self):
        shutil.rmtree(self.folder)

    def close(self):
        """Returns what is wrong with the way that the adapter has ended, or None."""
        for thing in self.closing:
            thing.close()
        for program in reversed(self.programs):
            program.terminate()
            try:
                program.wait(0.1 if program is self.adapter else 5)
            except subprocess.TimeoutExpired:
                program.terminate()  # the adapter then waits for no party
                try:
                    program.wait(15)
                except subprocess.TimeoutExpired:
                    program.kill()
                    program.wait()
        return f"the adapter has ended with {self.adapter.returncode}" if self.adapter and self.adapter.returncode else None


def run_one(test):
    rig, failure = Rig(), None
    try:
        test(rig)
    except Exception:
        failure = traceback.format_exc(limit=-4)
    failure = rig.close() or failure
    for name in sorted(os.listdir(rig.folder)) if failure else ():
        if name.endswith(".log"):
            failure += f"\n{name}:\n" + "".join(line[:200] + "\n" for line in rig.text(name).splitlines()[-25:] if line.strip() and "bit/s" not in line)
    rig.remove()
    return failure


def main(names, at_once=4):
    """Runs the functions among the names that start with test_, or those that the arguments match."""
    tests = [test for name, test in names.items()
             if name.startswith("test_") and any(fnmatch.fnmatch(name, f"*{part}*") for part in sys.argv[1:] or [""])]
    failures = 0
    with ThreadPoolExecutor(at_once) as pool:
        for number, (test, failure) in enumerate(zip(tests, pool.map(run_one, tests)), 1):
            print(f"{'not ok' if failure else 'ok'} {number} - {test.__name__[5:].replace('_', ' ')}", flush=True)
            if failure:
                failures += 1
                print("# " + failure.rstrip().replace("\n", "\n# "))
    print(f"1..{len(tests)}")
    sys.exit(bool(failures) or not tests)
