#!/bin/bash
# Computes a front, and goes back into the queue as often as that takes.
#   sbatch requeue.sbatch PROBLEM FOLDER [OPTION...]

# --- Fit these lines to your site; add --account and --partition if it needs them.
#SBATCH --job-name=topofront
#SBATCH --ntasks=4
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
# module load openmpi petsc hdf5
topofront=${TOPOFRONT:-topofront}
mpi=pmix # one of `srun --mpi=list`
# ---

problem=${1:?name a problem file}
folder=${2:?name a folder for the results}

job=$SLURM_JOB_ID
[[ -v SLURM_ARRAY_TASK_ID ]] && job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID

# The time limit itself arrives as SIGTERM: outlive it, to see how the ranks end.
trap : TERM

# The warning goes straight to the ranks. The first to exit with 75 must not end the others,
# but one that dies must not leave them waiting for longer than a minute.
srun --mpi="$mpi" --kill-on-bad-exit=0 --wait=60 "$topofront" run "$problem" --out "$folder" "${@:3}"
status=$?

# 75 means stopped at a checkpoint. A cancelled job ends so too, and must stay cancelled.
if ((status == 75)) && scontrol show job "$job" | grep -qE 'JobState=RUNNING|Reason=TimeLimit'; then
    scontrol requeue "$job"
fi
exit "$status"
