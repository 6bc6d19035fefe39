#!/bin/sh
#SBATCH --job-name=jsppr-solve-beb47ee5d258
#SBATCH --array=0-1
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=1
#SBATCH --time=2
#SBATCH --output=/srv/study/batch/slurm/logs/jsppr-solve-beb47ee5d258_%a.out
#SBATCH --chdir=/srv/study
#SBATCH --open-mode=append

# Edit freely, and load any modules here. Keep the name of the job or of this file: it is how
# the batch knows that these tasks are in the queue.
exec /srv/venv/bin/python -P -m jsppr_compile.campaign.slurm_task /srv/study/batch jsppr-solve-beb47ee5d258 "${SLURM_ARRAY_TASK_ID:-0}"
