#!/bin/bash
# Installs what the tests need and runs them. Arguments are passed to `cargo test`.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

set_up_tests
if (($#)); then
    exec cargo test --release --locked "$@"
fi
# Only this package's unit tests get the overflow checks, so both commands share all dependencies.
# They are small, so full optimisation would cost more time than it saves.
own=profile.release.package.topofront
# A test spends much of its time waiting for MPI to start, so there are more threads than cores.
export RUST_TEST_THREADS=${RUST_TEST_THREADS:-$(($(nproc) + 1))}
cargo test --release --locked --lib --config "$own.overflow-checks=true" --config "$own.opt-level=1"
cargo test --release --locked --test '*'
