#!/bin/bash
#SBATCH --job-name=coppice
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=8
#SBATCH --cpus-per-task=4
#SBATCH --time=12:00:00
#SBATCH --output=coppice-%j.log
#
# Carries a run through as many jobs as it takes. Copy this file, set the lines above, load your
# modules below, then:
#
#     sbatch coppice.slurm FILE.ini DIRECTORY [section.key=value ...]
#
# Each job resumes from DIRECTORY if that holds a checkpoint, stops before its time is up, and
# submits the next job. The end time, a failure, scancel or a STOP file end the chain.
set -euo pipefail
shopt -s nullglob

if (($# < 2)); then
    echo "usage: sbatch coppice.slurm FILE.ini DIRECTORY [section.key=value ...]" >&2
    exit 2
fi
input=$1 directory=$2 overrides=("${@:3}")

# module load ...
export OMP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1} SRUN_CPUS_PER_TASK=${SLURM_CPUS_PER_TASK:-1}

# Prints a value from the run's summary, if there is one.
summary() {
    local file
    for file in "$directory"/*_summary.json; do
        sed -n "s/^[[:space:]]*\"$1\":[[:space:]]*\"\{0,1\}\([^\",]*\).*/\1/p" "$file"
    done
}

checkpoints=("$directory"/*_checkpoint_*.h5)
if ((${#checkpoints[@]} > 0)); then
    arguments=(-r "$directory")
else
    arguments=("$input" -d "$directory")
fi
left=$(squeue --noheader --jobs "$SLURM_JOB_ID" --format %L)
if [[ $left == *:* ]]; then
    arguments+=(-t "${left// /}")
fi

steps_before=$(summary steps)
srun coppice "${arguments[@]}" "${overrides[@]}"

if [[ $(summary stop_reason) == wall_limit ]]; then
    if [[ $(summary steps) == "$steps_before" ]]; then
        echo "This job had no time for a single step: raise --time." >&2
        exit 1
    fi
    # Slurm runs a copy of the script; the original may have been edited since.
    script=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=\([^ ]*\).*/\1/p')
    [[ -f $script ]] || script=$0
    sbatch --dependency="afterany:$SLURM_JOB_ID" "$script" "$@"
fi
