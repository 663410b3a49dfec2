#!/bin/bash
# Makes tests/fixtures/format-N: a run that stopped with one candidate finished and one under way.
# Run it when the format version rises. Once a version is released, its folder never changes.
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
topofront=${TOPOFRONT_BINARY:-$root/target/release/topofront}
format=$("$topofront" --version | sed -E 's/.*run format ([0-9]+).*/\1/')
fixture=$root/tests/fixtures/format-$format

work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"
gmsh -2 -v 0 "$root/tests/fixtures/cantilever.geo" -o cantilever.msh
sed 's/^box = .*/file = "cantilever.msh"/' "$root/tests/fixtures/cantilever.toml" >cantilever.toml

"$topofront" run cantilever.toml --out run --set checkpoint.every_seconds=0 &
until [[ -e run/checkpoint/running-0001.h5 ]]; do
    kill -0 $!
    sleep 0.005
done
kill -USR1 $!
wait $! || (($? == 75))
test -e run/checkpoint/running-0001.h5

# Resuming needs none of these.
rm run/report.html run/run.log run/checkpoint/*.previous.h5
rm -rf "$fixture"
cp -r run "$fixture"
du -sh --apparent-size "$fixture"
