"""`python -I -S FOLDER LOG`: the auditor on a bare Python, wherever this folder lies."""

import argparse
import importlib.util
import io
import json
import os
import sys


def run() -> int:
    """Audit the log on the command line. The exit codes are those of `certkit audit`."""
    parser = argparse.ArgumentParser(prog="audit", description="Re-prove a proof log's claim.")
    parser.add_argument("log", metavar="LOG", help="a proof log, plain or compressed with gzip")
    parser.add_argument("--certificate", metavar="FILE", help="the file it must be about")
    parser.add_argument("--json", action="store_true", help="print one line of JSON")
    options = parser.parse_args()
    if importlib.util.find_spec("tomllib") is None:
        parser.error("this needs Python 3.11 or later")

    # Load the folder as a package by its path, so that neither its name nor its parent matters.
    start = os.path.join(os.path.dirname(os.path.abspath(__file__)), "__init__.py")
    spec = importlib.util.spec_from_file_location("auditor", start)
    if spec is None or spec.loader is None:
        raise ImportError(start)
    package = sys.modules["auditor"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(package)

    try:
        outcome = package.audit(options.log, certificate=options.certificate)
    except package.UnusableFile as error:
        print(f"audit: {error}", file=sys.stderr)
        if options.json:
            print(json.dumps(error.to_json()))
        return 2
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    print(json.dumps(outcome.to_json()) if options.json else outcome, flush=True)
    return 0 if outcome else 1


if __name__ == "__main__":
    try:
        sys.exit(run())
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as fault:  # left alone, Python would exit 1, which is a verdict
        print(f"audit: internal fault, so no verdict: {fault!r}", file=sys.stderr, flush=True)
        os._exit(4)
