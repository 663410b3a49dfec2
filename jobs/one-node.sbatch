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

# After scancel, Open MPI would leave the ranks only a second or two for their checkpoint.
export OMPI_MCA_odls_base_sigkill_timeout=10

# mpirun takes this shell's place, so it receives the warning (B:) and passes it to the ranks.
exec mpirun "$topofront" run "$problem" --out "$folder" "${@:3}"
