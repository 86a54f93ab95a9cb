#!/bin/bash
# 1e11 chains as 100 jobs that may be pre-empted. When all have ended:
#   ccfm merge shard-*.h5 -o kernel.h5
#SBATCH --array=0-99
#SBATCH --cpus-per-task=4
#SBATCH --mem=1G
#SBATCH --time=2:00:00
#SBATCH --requeue
#SBATCH --signal=B:TERM@60

# exec hands the signal to ccfm, which writes a checkpoint. A requeued or resubmitted job continues from it.
exec ccfm evolve kernel.toml -o "shard-$SLURM_ARRAY_TASK_ID.h5" --chains 1e11 \
  --shard "$SLURM_ARRAY_TASK_ID/100" --threads "$SLURM_CPUS_PER_TASK" --resume
