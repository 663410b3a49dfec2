#!/bin/bash
# Checks the format of the Rust, Python and shell sources, and lints them.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

set_up_lint
cargo fmt --check
cargo clippy --release --locked --all-targets -- -D warnings

shopt -s nullglob globstar
ruff format --check
ruff check
for folder in scripts benches src tests; do
    sources=("$folder"/**/*.py)
    if ((${#sources[@]})); then mypy --strict "${sources[@]}"; fi
done
shellcheck --external-sources .ci/run jobs/*.sbatch {scripts,tests,benches}/**/*.sh
