#!/bin/bash
# Computes a front on one node. If the time runs out, submit the same command again.
#   sbatch one-node.sbatch PROBLEM FOLDER [OPTION...]

# --- Fit these lines to your site; add --account and --partition if it needs them.
#SBATCH --job-name=topofront
#SBATCH --nodes=1
#SBATCH --ntasks=4
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --open-mode=append
# module load openmpi petsc hdf5
topofront=${TOPOFRONT:-topofront}
# ---

problem=${1:?name a problem file}
folder=${2:?name a folder for the results}

# On SIGTERM, as from scancel, Open MPI 5 kills its ranks at once. So mpirun must not hear it.
deaf=(env --block-signal=TERM)
# Without that option of env, Open MPI 4 at least waits this long.
"${deaf[@]}" true 2>/dev/null || deaf=()
export OMPI_MCA_odls_base_sigkill_timeout=10

"${deaf[@]}" mpirun "$topofront" run "$problem" --out "$folder" "${@:3}" &
launcher=$!
# This shell receives the warning (B:), and mpirun passes SIGUSR1 on to the ranks.
trap 'kill -USR1 "$launcher"' USR1 TERM
# A signal cuts a wait short.
while kill -0 "$launcher" 2>/dev/null; do wait "$launcher"; done
wait "$launcher"
