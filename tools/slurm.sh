#!/usr/bin/env bash
# Submits a run as a Slurm job array, and a job that merges it when every shard has succeeded.
# Usage: slurm.sh EXPERIMENT.json FOLDER SHARDS [options for sbatch, such as --gres=gpu:1]
# TIDEMARK is the command to call (default: tidemark), and DEVICE its --device (default: cpu).
set -euo pipefail

if [ $# -lt 3 ] || ! [[ $3 =~ ^[1-9][0-9]*$ ]]; then
  echo "Usage: $0 EXPERIMENT.json FOLDER SHARDS [sbatch options]" >&2
  exit 2
fi
mkdir -p "$2/logs"
EXPERIMENT=$(realpath -e "$1") FOLDER=$(realpath "$2") SHARDS=$3
export EXPERIMENT FOLDER SHARDS TIDEMARK=${TIDEMARK:-tidemark} DEVICE=${DEVICE:-cpu}
shift 3

# The jobs read their arguments from the environment, so a path may hold any character.
# A requeued task finds its finished work in its own folder, and goes on from there.
array=$(sbatch --parsable --export=ALL --job-name=tidemark --array="0-$((SHARDS - 1))" --requeue \
  --chdir="$FOLDER" --output='logs/shard-%a.log' --open-mode=append "$@" --wrap='
  exec $TIDEMARK run "$EXPERIMENT" --out "shard-$SLURM_ARRAY_TASK_ID" --shard "$SLURM_ARRAY_TASK_ID/$SHARDS" \
    --device "$DEVICE" --threads "${SLURM_CPUS_PER_TASK:-1}" >/dev/null')
merge=$(sbatch --parsable --export=ALL --job-name=tidemark-merge --dependency="afterok:${array%%;*}" \
  --chdir="$FOLDER" --output='logs/merge.log' "$@" --wrap='
  exec $TIDEMARK merge $(seq -f shard-%.0f 0 $((SHARDS - 1))) --out merged >/dev/null')
echo "Shards: job $array. Merge: job $merge. The outputs will be in $FOLDER/merged."
