#!/bin/bash
# Installs what the tests need and runs them. Arguments are passed to `cargo test`.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

set_up_tests
if (($#)); then
    exec cargo test --release --locked "$@"
fi
# Only this package's unit tests get the overflow checks, so both commands share all dependencies.
cargo test --release --locked --lib --config profile.release.package.topofront.overflow-checks=true
cargo test --release --locked --test '*'
