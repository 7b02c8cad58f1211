#!/bin/sh
# Joins the shards of a run; see submit.sh.
#SBATCH --job-name=sumbench-merge
set -eu

sumbench=$1 out=$2
exec "$sumbench" merge "$out" --out "$out"
