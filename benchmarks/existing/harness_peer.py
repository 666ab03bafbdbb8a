"""Runs a harness under plain atheris, or replays folders of inputs under coverage.py and prints the arcs.

harness_peer.py atheris HARNESS LIBFUZZER_WORD...
harness_peer.py arcs HARNESS PACKAGE FOLDER...
"""

import contextlib
import os
import pickle
import runpy
import signal
import sys
import tempfile
from pathlib import Path

import atheris


def fuzz(harness, *words):
    """atheris would stop at the first exception. Here it goes on, as fuzzgauge does."""
    setup = atheris.Setup

    def going_on(args, function, **options):
        def test(data):
            try:
                function(data)
            except Exception:
                return

        return setup(args, test, **options)

    atheris.Setup, sys.argv[:] = going_on, [harness, *words]
    sys.path.insert(0, os.path.dirname(harness))
    runpy.run_path(harness, run_name="__main__")


def count_arcs(harness, package, *folders):
    import coverage

    from fuzzgauge._targets.harness.standalone import _in_harness

    def arcs_of(function, paths):
        measure = coverage.Coverage(None, branch=True, include=[f"*/{package}/*"], config_file=False)
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        measure.start()
        for path in paths:
            with contextlib.suppress(Exception, KeyboardInterrupt):
                signal.alarm(5)
                function(path.read_bytes())
        signal.alarm(0)
        measure.stop()
        data = measure.get_data()
        return {(file, arc) for file in data.measured_files() for arc in data.arcs(file)}

    def replay(_script, function):
        """In several processes, since one input may leave the harness unable to take the next."""
        paths, arcs = [path for folder in folders for path in sorted(Path(folder).glob("*"))], set()
        for start in range(0, len(paths), 20):
            with tempfile.TemporaryFile() as file:
                if not os.fork():
                    os.write(file.fileno(), pickle.dumps(arcs_of(function, paths[start : start + 20])))
                    os._exit(0)
                if not os.wait()[1]:
                    file.seek(0)
                    arcs |= pickle.load(file)
        print(f"\n{len(arcs)}", file=sys.__stdout__, flush=True)

    _in_harness(harness, ["harness"], replay)


if __name__ == "__main__":
    {"atheris": fuzz, "arcs": count_arcs}[sys.argv[1]](*sys.argv[2:])
