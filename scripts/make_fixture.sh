#!/bin/bash
# Makes the run folders in tests/fixtures that a format is tested with, each stopped with a candidate under way.
# Run it with the release that first writes a format. A fixture that is there already never changes.
set -euo pipefail
fixtures=$(realpath "$(dirname "$0")/../tests/fixtures")
topofront=${TOPOFRONT_BINARY:-$fixtures/../../target/release/topofront}
format=$("$topofront" --version | sed -E 's/.*run format ([0-9]+).*/\1/')
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

has_rows() { [[ -e $1 && $(wc -l <"$1") -gt 1 ]]; }

# Runs NAME.toml into run/, and stops it once TABLE has a row and a job has a checkpoint.
stop_midway() {
    local name=$1 table=$2
    "$topofront" run "$name.toml" --out run --set checkpoint.every_seconds=0 >/dev/null &
    until has_rows "run/$table" && compgen -G 'run/checkpoint/running-*' >/dev/null; do
        kill -0 $!
        sleep 0.002
    done
    kill -USR1 $!
    wait $! || (($? == 75))
    has_rows "run/$table"
    compgen -G 'run/checkpoint/running-*' >/dev/null
    rm run/checkpoint/*.previous.h5
}

# The problem and its run, with what this release says of each design and one export in each FORMAT.
archive() {
    local name=$1 table=$2 formats=("${@:3}") design extension
    local fixture=$fixtures/format-$format-$name.tar.gz
    [[ -e $fixture ]] && return
    mkdir -p "$work/$name/exports"
    cd "$work/$name"
    cp "$fixtures/$name.toml" .
    [[ -e $fixtures/$name.geo ]] && gmsh -3 -v 0 "$fixtures/$name.geo" -o "$name.msh"
    stop_midway "$name" "$table"
    for design in run/candidates/*.h5; do
        design=$((10#$(basename "$design" .h5)))
        "$topofront" export run --candidate "$design" --to ../design.stl >"exports/$design.txt"
    done
    for extension in "${formats[@]}"; do
        "$topofront" export run --candidate 0 --to "design.$extension" >/dev/null
    done
    "$topofront" check "$name.toml" --view view.xdmf >/dev/null
    tar --create --sort=name --owner=0 --group=0 --numeric-owner -- * | gzip -9n >"$fixture"
}

archive gap gaps.csv stl svg dxf vtu msh inp
archive adapted levels.csv
archive brick levels.csv

if [[ ! -e $fixtures/format-$format ]]; then
    cd "$work"
    gmsh -2 -v 0 "$fixtures/cantilever.geo" -o cantilever.msh
    sed 's/^box = .*/file = "cantilever.msh"/' "$fixtures/cantilever.toml" >cantilever.toml
    stop_midway cantilever candidates.csv
    rm run/report.html run/run.log
    cp -r run "$fixtures/format-$format"
fi
du -sh --apparent-size "$fixtures/format-$format"*
