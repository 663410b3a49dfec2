#!/bin/bash
# Creates the environment of environment.yml, installs topofront in it, and tries it there. It needs no root.
#   scripts/conda.sh [FOLDER]
# The build is quick and not optimised, unless CARGO_PROFILE_RELEASE_OPT_LEVEL=3 is set.
prefix=${1:+$(realpath -m "$1")}
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

prefix=${prefix:-$target/conda}
root=$PWD
manager=$(type -P micromamba mamba conda | sed -n 1p) || true
[[ -n $manager ]] || fail "not found: micromamba, mamba or conda"

create_environment() {
    cmp -s environment.yml "$prefix/topofront.yml" && return
    # Creating an environment replaces the one that is there.
    [[ ! -e $prefix || -e $prefix/topofront.yml ]] || fail "$prefix exists, and this script did not make it"
    "$manager" env create --quiet --yes --prefix "$prefix" --file environment.yml || {
        rm -rf "$prefix"
        fail "$manager cannot create the environment"
    }
    cp environment.yml "$prefix/topofront.yml"
}

install_topofront() {
    unset PETSC_DIR PETSC_ARCH HDF5_DIR MPICC MPI_PKG_CONFIG CRAY_MPICH_DIR PKG_CONFIG_PATH LD_LIBRARY_PATH
    export CARGO_PROFILE_RELEASE_OPT_LEVEL=${CARGO_PROFILE_RELEASE_OPT_LEVEL:-0}
    "$manager" run --prefix "$prefix" cargo install --quiet --locked --path . --root "$prefix" --target-dir "$prefix/build"
}

# Runs topofront on so many ranks. Only a hang takes this long.
on_ranks() { timeout --kill-after=10 300 "$prefix/bin/mpirun" -n "$1" "$topofront" "${@:2}"; }

# Checks the first objective that `analyze --json` prints against a value.
gives() {
    local found
    found=$(tr -d ' \n' | sed -E 's/.*"objectives":\{"[^"]*":([^,}]*).*/\1/')
    awk -v found="$found" -v expected="$1" 'BEGIN { exit !((found / expected - 1) ^ 2 < 1e-16) }' ||
        fail "the objective is $found, not $1"
}

# The bar's stress is uniform, so its compliance is F²L/EA = 3² × 2 / 100.
try_a_deck() {
    on_ranks 1 analyze --json "$root/tests/data/bar.toml" | gives 0.18
    on_ranks 2 analyze --json "$root/tests/data/bar.toml" --set mesh.refine=3 | gives 0.18
}

# Fronts this large make the BLAS ask for threads.
try_mumps() {
    on_ranks 2 analyze --json "$root/tests/data/bar.toml" --set mesh.refine=4 \
        -- -pc_type cholesky -pc_factor_mat_solver_type mumps -ksp_view :solver.txt | gives 0.18
    grep -q 'MUMPS run parameters' solver.txt || fail "MUMPS was not used"
}

try_a_front_with_a_stop() {
    local run=(run "$root/tests/data/beam.toml" --groups 1 --set front.max_levels=1 --set mesh.adapt.levels=0) launcher status=0
    on_ranks 2 "${run[@]}" --out unbroken >/dev/null
    (($(wc -l <unbroken/front.csv) > 2)) || fail "the front has under two designs"

    "$prefix/bin/mpirun" -n 2 "$topofront" "${run[@]}" --out stopped --set checkpoint.every_seconds=0 >/dev/null &
    launcher=$!
    until compgen -G 'stopped/checkpoint/running-*.h5' >/dev/null; do
        kill -0 "$launcher" || fail "the run ended before its first checkpoint"
        sleep 0.01
    done
    kill -USR1 "$launcher"
    wait "$launcher" || status=$?
    ((status == 75)) || fail "SIGUSR1 gave the exit status $status"
    grep -q 'received SIGUSR1' stopped/run.log || fail "the log does not name SIGUSR1"

    on_ranks 2 resume stopped --groups 1 --set checkpoint.every_seconds=300 >/dev/null
    cmp unbroken/front.csv stopped/front.csv
    "$topofront" status stopped | grep 'state: finished' >/dev/null || fail "the resumed run is not finished"
    "$topofront" export stopped --candidate 0 --to design.svg >/dev/null
}

# Starts the program with a launcher of another MPI, which must be named as the cause, once.
try_foreign() {
    local status=0
    timeout 300 "${@:2}" run "$root/tests/data/beam.toml" --out foreign 2>foreign.txt || status=$?
    if ((status != 2 || $(grep -c "^error: .*$1.*each is alone" foreign.txt) != 1)) || [[ -e foreign ]]; then
        fail "${*:2} gave the exit status $status, and: $(cat foreign.txt)"
    fi
}

try_foreign_launchers() {
    if ! is_open_mpi; then
        echo "Skipped the other MPI's launcher: mpirun is not Open MPI's"
        return
    fi
    try_foreign "Open MPI's mpirun" mpirun --allow-run-as-root --oversubscribe -n 2 "$topofront"
    if [[ -x $target/release/topofront ]]; then
        try_foreign MPICH "$prefix/bin/mpirun" -n 2 "$target/release/topofront"
    fi
}

create_environment
(install_topofront)
topofront=$prefix/bin/topofront
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
"$topofront" --version
for trial in try_a_deck try_mumps try_a_front_with_a_stop try_foreign_launchers; do
    "$trial"
    echo "$trial: done at $SECONDS s"
done
