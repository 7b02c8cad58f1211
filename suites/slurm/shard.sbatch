#!/bin/sh
# One shard of a run; see submit.sh. A requeued or resubmitted shard resumes from its checkpoints.
#SBATCH --job-name=sumbench-shard
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@120
set -eu

sumbench=$1 out=$2 shards=$3
shift 3

# Slurm requeues a job that it preempts, but not one that runs out of time. So it is asked for USR1
# shortly before the limit. TERM comes from scancel or preemption, and must not requeue.
signal='' child=''
stop() {
    trapped=yes
    [ "$signal" = TERM ] || signal=$1
    # sumbench takes a second signal as an order to end without a checkpoint.
    if [ -n "$child" ]; then kill -TERM "$child" 2>/dev/null || true; fi
    child=''
}
trap 'stop USR1' USR1
trap 'stop TERM' TERM

"$sumbench" run --out "$out" --shard "$SLURM_ARRAY_TASK_ID/$shards" \
    --threads "${SLURM_CPUS_PER_TASK:-1}" "$@" &
child=$! pid=$!
[ -z "$signal" ] || stop "$signal"

# A trap cuts `wait` short, and then it is asked again.
while :; do
    trapped='' status=0
    wait "$pid" || status=$?
    [ -n "$trapped" ] || break
done

if [ "$signal" = USR1 ] && [ "$status" -gt 128 ]; then
    echo "the time limit is near: requeueing" >&2
    scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit "$status"
