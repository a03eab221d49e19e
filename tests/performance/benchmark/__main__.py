"""Measures surflow beside NGSolve, and at several sizes. Keep the machine otherwise idle."""

import argparse
import json
import os
import sys
from pathlib import Path
from typing import Any

from .bench import Bench
from .comparisons import COMPARISONS
from .plot import draw_curves
from .preparation import PEER_PYTHON, build_surflow, install_peer
from .process import BenchmarkError
from .programs import Peer, Surflow
from .report import print_table
from .settings import METHODS
from .sizes import SIZES

PARTS = COMPARISONS | SIZES
USUAL = "peer,rippled,point-force,scaling"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    add = parser.add_argument
    add("--json", type=Path, metavar="FILE", help="write a record for each part and method")
    add("--only", default=USUAL, metavar="PART,...", help=f"{', '.join(PARTS)} or all ({USUAL})")
    add(
        "--case", default="", metavar="TEXT", help='only the methods whose name starts so: "SFEM T"'
    )
    add("--repeats", type=int, default=3, metavar="N", help="take medians of N runs (3)")
    add("--scale", type=float, default=1, help="multiplies the unknowns of the parts on size (1)")
    add("--program", type=Path, metavar="FILE", help="measure this surflow, and build none")
    add("--other", type=Path, metavar="FILE", help="the other surflow, for the part builds")
    add("--plot", type=Path, metavar="FILE", help="draw the part curves into this picture")
    arguments = parser.parse_args()

    names = dict.fromkeys(arguments.only.split(","))
    if unknown := names.keys() - {"all", *PARTS}:
        parser.error(f'there is no part "{min(unknown)}". Choose from {", ".join(PARTS)}, all.')
    everything = [name for name in PARTS if name != "builds" or arguments.other]
    arguments.only = everything if "all" in names else list(names)
    if ("builds" in arguments.only) != bool(arguments.other):
        parser.error("the part builds and --other go together.")
    if arguments.plot and "curves" not in arguments.only:
        parser.error("--plot needs the part curves.")
    arguments.methods = [m for m in METHODS if str(m).lower().startswith(arguments.case.lower())]
    if not any(m in PARTS[name].methods for name in arguments.only for m in arguments.methods):
        parser.error(f'these parts have no method whose name starts with "{arguments.case}".')
    if arguments.repeats < 1 or not arguments.scale > 0:
        parser.error("--repeats and --scale must be above 0.")
    for file in arguments.json, arguments.plot:
        if file and not os.access(file.parent, os.W_OK):
            parser.error(f"the folder of {file} is missing or cannot be written.")
    for program in arguments.program, arguments.other:
        if program and not (program.is_file() and os.access(program, os.X_OK)):
            parser.error(f"{program} is not a program.")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    program = arguments.program.resolve() if arguments.program else build_surflow()
    if any(PARTS[name].needs_peer for name in arguments.only):
        install_peer()
    other = Surflow(arguments.other.resolve()) if arguments.other else None
    bench = Bench(Surflow(program), other, Peer(PEER_PYTHON), arguments.repeats, arguments.scale)

    records: list[dict[str, Any]] = []

    def save() -> None:
        if arguments.json:
            arguments.json.write_text(json.dumps(records, indent=2) + "\n")

    save()  # older figures must not pass for new ones
    failures = []
    for name in arguments.only:
        part, table = PARTS[name], []
        for method in (m for m in part.methods if m in arguments.methods):
            try:
                figures, lines = part.measure(bench, method)
            except BenchmarkError as error:
                failures.append(f"{name}, {method}")
                print(f"FAILED: {failures[-1]}: {error}", file=sys.stderr)
                continue
            records.append({"part": name, "case": str(method), **figures})
            save()
            table += [["" if i else str(method), *line] for i, line in enumerate(lines)]
        if table:
            header = ["method", "run", "unknowns", "seconds", "MiB", *part.columns]
            print_table(part.title, header, table)
    if arguments.plot and (curves := [r for r in records if r["part"] == "curves"]):
        draw_curves(curves, arguments.plot)
    if failures:
        print("Failed:", "; ".join(failures), file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except BenchmarkError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
