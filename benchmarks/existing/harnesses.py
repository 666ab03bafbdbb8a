"""Real atheris harnesses, unchanged, under fuzzgauge and under atheris: the same corpus and time, on one core.

    python benchmarks/existing/harnesses.py [HARNESS ...] [--seconds 20] [--seeds 2] [--jobs 2]

Prints a Markdown table of the arcs that coverage.py counts in the library, for the inputs that each tool keeps.
"""

import argparse
import json
import os
import queue
import re
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from sources import installed, on_one_core, source_of

PEER = Path(__file__).resolve().with_name("harness_peer.py")
PDF = b"""%PDF-1.4
1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj
2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj
3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 99 99]/Contents 4 0 R/Resources<</Font<</F 5 0 R>>>>>>endobj
4 0 obj<</Length 33>>stream
BT /F 12 Tf 10 50 Td (Hello) Tj ET
endstream endobj
5 0 obj<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>endobj
trailer<</Root 1 0 R>>
%%EOF
""".replace(b"obj<<", b"obj\n<<").replace(b"trailer", b"trailer\n")
MARKDOWN = [b"\1# Title\n\nSome *text* and a [link](x).\n\n- one\n- two\n"]
IDNA = "idna==3.22", "idna==3.22", "idna"
MARKDOWN_IT = "markdown-it-py==4.4.0", "markdown-it-py==4.4.0 mdurl==0.1.2", "markdown_it"
PDFMINER = (
    "pdfminer.six==20260107",
    "pdfminer.six==20260107 charset-normalizer==3.5.3 cryptography==51.0.1 cffi==2.1.1",
    "pdfminer",
)
# Each has: the source package, what to install, the package to measure, the harness, and its corpus.
HARNESSES = {
    "idna-api": (*IDNA, "tests/fuzz_idna_api.py", [b"\1example.com\0\0\0\0"]),
    "idna-codec": (*IDNA, "tests/fuzz_idna_codec.py", [b"\1example.com\0\0\0\0"]),
    "markdown": (*MARKDOWN_IT, "tests/fuzz/fuzz_markdown.py", MARKDOWN),
    "markdown-extended": (*MARKDOWN_IT, "tests/fuzz/fuzz_markdown_extended.py", MARKDOWN),
    "pdfminer-text": (*PDFMINER, "fuzzing/extract_text_fuzzer.py", [PDF]),
    "pdfminer-to-fp": (*PDFMINER, "fuzzing/extract_text_to_fp_fuzzer.py", [PDF]),
    "pdfminer-pages": (*PDFMINER, "fuzzing/page_extraction_fuzzer.py", [PDF]),
    "yaml": (
        "atheris==3.0.0",
        "ruamel.yaml==0.17.40",
        "ruamel",
        "example_fuzzers/yaml_fuzzer/yaml_fuzzer.py",
        [b"\1a: [1, two]\nb:\n  - c\n"],
    ),
    "pyvex": (
        "pyvex==9.2.213",
        "pyvex==9.2.213 bitstring==4.3.1 bitarray==3.3.1 cffi==2.1.1 pycparser==3.12",
        "pyvex",
        "fuzzing/irsb_fuzzer.py",
        [b"\x90" * 24],
    ),
    "pikepdf": (
        "pikepdf==10.18.4",
        "pikepdf==10.18.4 pillow==13.0.0 lxml==6.2.1",
        "pikepdf",
        "fuzzing/pikepdf_fuzzer.py",
        [PDF],
    ),
}


def contest(name, tool, seconds, seed):
    """The arcs, and the tests a second."""
    pin, pins, package, file, inputs = HARNESSES[name]
    with tempfile.TemporaryDirectory() as scratch:
        # Only the harness's own folder is at hand, so that both tools get the installed library.
        own = Path(scratch, Path(file).parent)
        own.parent.mkdir(parents=True, exist_ok=True)
        subprocess.run(["cp", "-r", (source_of(pin) / file).parent, own], check=True)
        (corpus := Path(scratch, "inputs")).mkdir()
        for number, data in enumerate(inputs):
            (corpus / str(number)).write_bytes(data)
        env = os.environ | {"PYTHONPATH": f"{installed(pins)}{os.pathsep}{scratch}"}
        harness, words = f"{scratch}/{file}", ["inputs", f"-max_total_time={seconds}", f"-seed={seed}"]

        def run(*command, limit=0):
            timed = ["timeout", "-s", "KILL", str(limit), sys.executable, *command]  # 0 is no limit
            return subprocess.run(timed, cwd=scratch, env=env, capture_output=True, text=True, errors="replace")

        if tool == "atheris":
            # libFuzzer gives an input that hangs 20 minutes, whatever the total time.
            done = run(PEER, "atheris", harness, *words, limit=seconds + 30)
            tests = int(["0", *re.findall(r"(?m)^#(\d+)", done.stderr)][-1])
        else:
            done = run("-P", "-m", "fuzzgauge", "run", harness, *words, "-artifact_prefix=found/", "--json")
            tests = sum(each["tests"] for each in json.loads(done.stdout or "{}").get("stages", {}).values())
        if done.returncode not in ((0,) if tool == "atheris" else (0, 1)):  # it may not have had its time
            print(f"{name}, seed {seed}: {tool} ended with {done.returncode}:\n{done.stderr[-500:]}", file=sys.stderr)
        if not tests:
            sys.exit(f"{name} did not run under {tool}:\n{done.stderr[-2000:]}")
        return int(run(PEER, "arcs", harness, package, "inputs", "found").stdout.split()[-1]), tests / seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", default=list(HARNESSES), metavar="HARNESS")
    parser.add_argument("--seconds", type=int, default=20)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--jobs", type=int, default=1)
    args, cores = parser.parse_args(), queue.Queue()
    for core in sorted(os.sched_getaffinity(0))[: args.jobs]:
        cores.put(core)
    for name in args.names:
        source_of(HARNESSES[name][0]), installed(HARNESSES[name][1])

    def submit(name, tool, seed):
        return pool.submit(on_one_core, cores, lambda: contest(name, tool, args.seconds, seed + 1))

    print("| harness | arcs | atheris's | ratio | tests a second, over atheris's |\n|---|---|---|---|---|")
    with ThreadPoolExecutor(args.jobs) as pool:
        for name in args.names:
            runs = [[submit(name, tool, seed) for tool in ("fuzzgauge", "atheris")] for seed in range(args.seeds)]
            (arcs, speed), (theirs, their_speed) = (
                map(statistics.mean, zip(*(run.result() for run in own))) for own in zip(*runs)
            )
            print(
                f"| {name} | {arcs:,.0f} | {theirs:,.0f} | {arcs / theirs:.2f} | {speed / their_speed:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
