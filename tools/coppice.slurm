#!/bin/bash
#SBATCH --job-name=coppice
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=8
#SBATCH --cpus-per-task=4
#SBATCH --time=12:00:00
#SBATCH --output=coppice-%j.log
#SBATCH --open-mode=append
#SBATCH --requeue
#
# Carries a run through as many jobs as it takes. Copy this file, set the lines above, load your
# modules below, then:
#
#     sbatch [OPTION ...] coppice.slurm FILE.ini DIRECTORY [section.key=value ...]
#
# Each job resumes from DIRECTORY if that holds a checkpoint, stops before its time is up, and
# queues itself again. The end time, a failure, scancel or a STOP file end the chain.
set -euo pipefail
shopt -s nullglob

if (($# < 2)); then
    echo "usage: sbatch coppice.slurm FILE.ini DIRECTORY [section.key=value ...]" >&2
    exit 2
fi
input=$1 directory=$2 overrides=("${@:3}")
job=$SLURM_JOB_ID
[[ -z ${SLURM_ARRAY_JOB_ID:-} ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID

# module load ...
export OMP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1} SRUN_CPUS_PER_TASK=${SLURM_CPUS_PER_TASK:-1}

# Prints a value from the run's summary, if there is one.
summary() {
    local file
    for file in "$directory"/*_summary.json; do
        sed -n "s/^[[:space:]]*\"$1\":[[:space:]]*\"\{0,1\}\([^\",]*\).*/\1/p" "$file"
    done
}

ask_slurm() {
    squeue --noheader --jobs "$job" --format "$1" | tr -d ' '
}

# A requeued job keeps all of sbatch's options. Where a site forbids that, a new job gets those
# that Slurm tells this one.
queue_again() {
    local pair variable script options=()
    scontrol requeue "$job" && return
    for pair in job-name:JOB_NAME account:JOB_ACCOUNT partition:JOB_PARTITION qos:JOB_QOS \
        reservation:JOB_RESERVATION nodes:JOB_NUM_NODES ntasks:NTASKS \
        ntasks-per-node:NTASKS_PER_NODE cpus-per-task:CPUS_PER_TASK mem:MEM_PER_NODE \
        mem-per-cpu:MEM_PER_CPU; do
        variable=SLURM_${pair#*:}
        [[ -z ${!variable:-} ]] || options+=("--${pair%:*}=${!variable}")
    done
    options+=("--time=$(ask_slurm %l)")
    echo "Submitting a new job instead, with the #SBATCH lines and ${options[*]}" >&2
    # Slurm runs a copy of the script; the original may have been edited since.
    script=$(scontrol show job "$job" | sed -n 's/^ *Command=\([^ ]*\).*/\1/p')
    [[ -f $script ]] || script=$0
    sbatch --dependency="afterany:$job" "${options[@]}" "$script" "$@"
}

checkpoints=("$directory"/*_checkpoint_*.h5)
snapshots=("$directory"/*.flash)
begun=$directory/.begun-by-coppice.slurm # says that the snapshots here are this input's
arguments=("$input" -d "$directory" "${overrides[@]}")
if ((${#checkpoints[@]} > 0)); then
    arguments=(-r "$directory")
    # The checkpoint has the preset; given again, it would undo the input's own choices.
    for override in "${overrides[@]}"; do
        [[ ${override,,} == scheme[./]preset*=* ]] || arguments+=("$override")
    done
elif ((${#snapshots[@]} == 0)); then
    mkdir -p "$directory"
    realpath "$input" >"$begun"
elif [[ -f $begun && $(<"$begun") == "$(realpath "$input")" && $(summary stop_reason) != end_time &&
    ${overrides[*],,} != *overwrite*=* ]]; then
    echo "The last job left no checkpoint: starting again, in place of its files." >&2
    arguments+=(output.overwrite=true)
fi
left=$(ask_slurm %L)
if [[ $left == *:* ]]; then
    arguments+=(-t "$left")
fi

steps_before=$(summary steps)
srun --kill-on-bad-exit=1 coppice "${arguments[@]}"

if [[ $(summary stop_reason) == wall_limit ]]; then
    checkpoints=("$directory"/*_checkpoint_*.h5)
    if ((${#checkpoints[@]} == 0)); then
        echo "There is no checkpoint to go on from: set output.checkpoints=true." >&2
        exit 1
    fi
    if [[ $(summary steps) == "$steps_before" ]]; then
        echo "This job had no time for a single step: raise --time." >&2
        exit 1
    fi
    queue_again "$@"
fi
