#!/bin/bash
# Installs what is missing, builds topofront and computes the girder's front into results/.
# Arguments are passed to `topofront run`.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

set_up_build
cargo build --release --locked

ranks=$(nproc)
launch=(mpirun -n "$((ranks < 4 ? ranks : 4))")
# nproc counts hardware threads, and Open MPI counts only cores.
if is_open_mpi && (($(lscpu --parse=socket,core | grep -v '^#' | sort -u | wc -l) < launch[2])); then
    launch+=(--oversubscribe)
fi
"${launch[@]}" "$target/release/topofront" run examples/girder.toml --out results "$@"
echo "The front is in $PWD/results: open report.html in a browser, or front.xdmf in ParaView."
