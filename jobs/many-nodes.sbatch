#!/bin/bash
# Computes a front on several nodes. If the time runs out, submit the same command again.
#   sbatch many-nodes.sbatch PROBLEM FOLDER [OPTION...]

# --- Fit these lines to your site; add --account and --partition if it needs them.
#SBATCH --job-name=topofront
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=4
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --open-mode=append
# module load openmpi petsc hdf5
topofront=${TOPOFRONT:-topofront}
mpi=pmix # one of `srun --mpi=list`
# ---

problem=${1:?name a problem file}
folder=${2:?name a folder for the results}

# The warning goes straight to the ranks. The first to exit with 75 must not end the others,
# but one that dies must not leave them waiting for longer than a minute.
exec srun --mpi="$mpi" --kill-on-bad-exit=0 --wait=60 "$topofront" run "$problem" --out "$folder" "${@:3}"
