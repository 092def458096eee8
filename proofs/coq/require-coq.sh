#!/bin/sh
# Says which of Coq, Coquelicot and CoqInterval is missing, and fails if any is. Installs nothing.
coqc=${1:-coqc}
missing=
if command -v "$coqc" > /dev/null; then
  scratch=$(mktemp -d) || exit 2
  trap 'rm -rf "$scratch"' EXIT
  found() {
    echo "Require $1." > "$scratch/probe.v"
    "$coqc" -q "$scratch/probe.v" > /dev/null 2>&1
  }
  found Coquelicot.Rcomplements || missing="$missing libcoq-coquelicot"
  found Interval.Real.Xreal || missing="$missing libcoq-interval"
else
  missing=" coq libcoq-coquelicot libcoq-interval"
fi
[ -z "$missing" ] && exit 0
echo "These proofs need Coq 8.16, Coquelicot and CoqInterval. Missing:$missing" >&2
echo "On Debian 12, run: sudo apt-get install$missing" >&2
exit 2
