#!/bin/sh
# One shard of a run; see submit.sh. A requeued or resubmitted shard resumes.
#SBATCH --job-name=sumbench-shard
#SBATCH --requeue
#SBATCH --open-mode=append
set -eu

sumbench=$1 out=$2 shards=$3
shift 3
exec "$sumbench" run --out "$out" --shard "$SLURM_ARRAY_TASK_ID/$shards" \
    --threads "${SLURM_CPUS_PER_TASK:-1}" "$@"
