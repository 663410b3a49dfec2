#!/bin/bash
# Installs what the tests need and runs them. Arguments are passed to `cargo test`.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

set_up_tests
cargo test --release --locked "$@"
