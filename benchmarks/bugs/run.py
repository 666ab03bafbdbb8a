"""Which real bugs does each tool find? Prints the tables as Markdown. docs/benchmarks.md describes the method.

    python benchmarks/bugs/run.py [CASE|SET ...] [--tools fuzzgauge,atheris] [--without boundary] [--jobs 2]

Runs that are in the results file are not made again, so name a new file after changing a tool or a case.
Exits with 1 if a run broke.
"""

import argparse
import os
import sys
from pathlib import Path

import catalog
import releases
import schedule
import table
import tools
from results import BROKE, Results, Run

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "fuzzgauge-bugs"


def some_of(choices):
    def names(text):
        if unknown := set(text.split(",")) - set(choices):
            raise argparse.ArgumentTypeError(f"{min(unknown)!r} is not one of {','.join(choices)}")
        return text.split(",")

    return names


def positive(kind):
    def number(text):
        if not kind(text) > 0:
            raise argparse.ArgumentTypeError("has to be above 0")
        return kind(text)

    return number


def make_parser():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add, all_tools = parser.add_argument, ("fuzzgauge", *tools.PEERS)
    add("names", nargs="*", metavar="CASE|SET", help="default: all")
    add("--tools", type=some_of(all_tools), default="fuzzgauge,atheris,hypothesis", help=f"of {','.join(all_tools)}")
    add(
        "--without",
        type=some_of(tools.STAGES),
        action="extend",
        default=[],
        metavar="STAGE[,STAGE]",
        help="for each stage, add a column in which fuzzgauge leaves it out",
    )
    add("--seconds", type=positive(float), default=10.0, help="the time of one run (default: 10)")
    add("--seeds", type=positive(int), default=3, help="runs for each case and tool (default: 3)")
    add("--jobs", type=positive(int), default=1, help="runs at a time, each on its own core (default: 1)")
    add("--results", type=Path, metavar="FILE", help="default: results.jsonl in the cache")
    add("--cache", type=Path, default=CACHE, metavar="DIR", help="where releases go (default: %(default)s)")
    add("--cases", type=Path, default=catalog.CASES, metavar="DIR", help="another folder of sets of cases")
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--install-only", action="store_true", help="install the releases, and run nothing")
    only.add_argument("--table-only", action="store_true", help="print the results so far, and run nothing")
    return parser


def main():
    parser = make_parser()
    args = parser.parse_args()
    try:
        cases = catalog.select(args.names, args.cases)
    except LookupError as error:
        parser.error(str(error))
    cache, seeds = args.cache.resolve(), range(1, args.seeds + 1)
    columns = list(dict.fromkeys([*args.tools, *(tools.WITHOUT + stage for stage in args.without)]))
    results = Results(args.results or cache / "results.jsonl")

    if not args.table_only:
        if not hasattr(os, "sched_setaffinity"):
            parser.error("binding a run to a core needs Linux")
        cores = sorted(os.sched_getaffinity(0))
        if args.jobs > len(cores):
            parser.error(f"--jobs {args.jobs} needs as many cores, and there are {len(cores)}")
        try:
            for pin in sorted({pin for case in cases for pin in case.pins("old") + case.pins("new")}):
                releases.install(pin, cache)
        except releases.NotInstalled as error:
            parser.exit(2, f"{error}\n")
        if args.install_only:
            return 0
        schedule.run_missing(cases, columns, args.seconds, seeds, results, cache, cores[: args.jobs])

    print(table.markdown(cases, columns, args.seconds, seeds, results.outcomes))
    wanted = {Run(case.id, column, args.seconds, seed) for case in cases for column in columns for seed in seeds}
    return int(any(outcome.status == BROKE for run, outcome in results.outcomes.items() if run in wanted))


if __name__ == "__main__":
    sys.exit(main())
