#!/bin/bash
# Computes one front on all of the job's ranks, then on half as many, and so on. FOLDER/scaling.csv gets the times.
#   sbatch scaling.sbatch PROBLEM FOLDER [OPTION...]

# --- Fit these lines to your site; add --account and --partition if it needs them.
#SBATCH --job-name=topofront-scaling
#SBATCH --ntasks=1024
#SBATCH --exclusive
#SBATCH --time=04:00:00
# module load openmpi petsc hdf5
topofront=${TOPOFRONT:-topofront}
mpi=pmix # one of `srun --mpi=list`
fewest=${FEWEST_RANKS:-64}
# ---

set -euo pipefail
problem=${1:?name a problem file}
folder=${2:?name a folder for the results}
if ((fewest < 1 || SLURM_NTASKS < fewest)); then
    echo "FEWEST_RANKS is $fewest; it must be between 1 and the job's $SLURM_NTASKS tasks" >&2
    exit 2
fi

# An earlier study's runs would be resumed, not timed, so the folder must be new.
mkdir "$folder"
echo "ranks,seconds,steps,waiting_seconds" >"$folder/scaling.csv"
for ((ranks = SLURM_NTASKS; ranks >= fewest; ranks /= 2)); do
    out=$folder/$ranks
    nodes=$(((ranks * SLURM_JOB_NUM_NODES + SLURM_NTASKS - 1) / SLURM_NTASKS))
    # The first rank to exit with 3, for an empty front, must not end the others: their signal would hide it.
    srun --mpi="$mpi" --nodes="$nodes" --ntasks="$ranks" --kill-on-bad-exit=0 --wait=60 \
        "$topofront" run "$problem" --out "$out" "${@:3}"
    times=$(sed -n 's/^\[ *\([0-9.]*\)\] seconds by phase:.* waiting \(.*\)/\1,\2/p' "$out/run.log")
    # Rounding differs with the ranks, and the number of steps with it.
    steps=$(tail -n 1 "$out/levels.csv" | cut -d, -f5)
    echo "$ranks,${times%,*},$steps,${times#*,}" >>"$folder/scaling.csv"
done
cat "$folder/scaling.csv"
