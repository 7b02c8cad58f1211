#!/bin/sh
# Runs suites as a Slurm job array, and merges the shards once all have ended.
#
#     suites/slurm/submit.sh SHARDS OUT SUITE... [OPTIONS OF `sumbench run`]
#
# SUMBENCH names the program (default: sumbench) and CPUS the cores of each shard (default: 1).
# sbatch's own variables set the rest, such as SBATCH_PARTITION and SBATCH_TIMELIMIT.
# A shard that nears the time limit saves a checkpoint and requeues itself.
# The program, the suites and OUT must be at the same paths on every node.
set -eu

if [ $# -lt 3 ] || ! [ "$1" -ge 1 ] 2>/dev/null; then
    echo "usage: $0 SHARDS OUT SUITE... [OPTIONS OF \`sumbench run\`]" >&2
    exit 2
fi
shards=$1 out=$2
shift 2
here=$(dirname "$0")
sumbench=$(command -v "${SUMBENCH:-sumbench}") || {
    echo "$0: cannot find ${SUMBENCH:-sumbench}: set SUMBENCH to the program's path" >&2
    exit 2
}
# Were every shard to fail, the merge would find the shards of the earlier run.
if [ -e "$out/runs" ]; then
    echo "$0: $out already holds a run: give each run a folder of its own" >&2
    exit 2
fi
mkdir -p "$out/logs"
# sbatch reads % in a log's path as a pattern.
logs=$(printf '%s\n' "$out/logs" | sed 's/%/%%/g')

array=$(sbatch --parsable --array="1-$shards" --cpus-per-task="${CPUS:-1}" \
    --output="$logs/shard-%A-%a.log" "$here/shard.sbatch" "$sumbench" "$out" "$shards" "$@")
# sbatch answers JOB, or JOB;CLUSTER. A job's number means nothing on another cluster.
job=${array%%;*}
case $array in *\;*) cluster=${array#*;} ;; *) cluster='' ;; esac
# Not afterok: a shard with a finding exits with 1 but is whole, and merge names any that is not.
merge=$(sbatch --parsable ${cluster:+"--clusters=$cluster"} --dependency="afterany:$job" \
    --output="$logs/merge-%j.log" "$here/merge.sbatch" "$sumbench" "$out")
echo "shards: job $job${cluster:+ on $cluster}"
echo "merge: job ${merge%%;*}${cluster:+ on $cluster}"
