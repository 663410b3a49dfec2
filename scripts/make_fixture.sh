#!/bin/bash
# Makes the run folders in tests/fixtures that a format is tested with.
# Run it with the release that last writes a format. A fixture that is there already never changes.
set -euo pipefail
fixtures=$(realpath "$(dirname "$0")/../tests/fixtures")
topofront=${TOPOFRONT_BINARY:-$fixtures/../../target/release/topofront}
format=$("$topofront" --version | sed -E 's/.*run format ([0-9]+).*/\1/')
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

# Whether so many CANDIDATES are done, and the checkpoint of a running job holds this TEXT.
is_midway() { [[ $(wc -l <run/candidates.csv) -gt $1 ]] && grep -qF "$2" run/checkpoint/running-*; } 2>/dev/null

# Runs NAME.toml into run/, and stops it once it is midway.
stop_midway() {
    "$topofront" run "$1.toml" --out run --set checkpoint.every_seconds=0 >/dev/null &
    until is_midway "${@:2}"; do
        kill -0 $!
        sleep 0.002
    done
    kill -USR1 $!
    wait $! || (($? == 75))
    is_midway "${@:2}"
}

# Finishes NAME.toml with too few ITERATIONS for quadratic elements.
finish_unverified() {
    local name=$1 iterations=$2
    "$topofront" run "$name.toml" --out run -- -pc_type jacobi -ksp_max_it "$iterations" >/dev/null || (($? == 3))
    grep -q ',false$' run/candidates.csv
}

# The problem NAME and the run that a COMMAND leaves, with what this release says of each design's export.
archive() {
    local name=$1 command=$2 design
    local fixture=$fixtures/format-$format-$name.tar.gz
    [[ -e $fixture ]] && return
    mkdir -p "$work/$name/exports"
    cd "$work/$name"
    cp "$fixtures/$name.toml" .
    "$command" "$name" "${@:3}"
    rm run/checkpoint/*.previous.h5
    for design in run/candidates/*.h5; do
        design=$((10#$(basename "$design" .h5)))
        "$topofront" export run --candidate "$design" --to ../design.stl >"exports/$design.txt"
    done
    tar --create --sort=name --owner=0 --group=0 --numeric-owner -- * | gzip -9n >"$fixture"
}

archive plate stop_midway 4 '"aim":{'
archive shaken stop_midway 1 '"safest":{'
archive casting stop_midway 1 '"generations":1'
archive unverified finish_unverified 250
du -h --apparent-size "$fixtures/format-$format"-*
