#!/bin/sh
# Submits the arrays in the order in which they must run.
set -e
job0=$(sbatch --parsable /srv/study/batch/slurm/jsppr-solve-beb47ee5d258.sh)
echo "submitted job $job0"
