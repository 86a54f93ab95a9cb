#!/bin/bash
# A run as 100 jobs, which may be pre-empted or meet their time limit: sbatch array.slurm [CONFIG [CHAINS]]
# When all have ended:
#   ccfm merge shard-*.h5 -o kernel.h5
#SBATCH --array=0-99
#SBATCH --cpus-per-task=4
#SBATCH --time=2:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@120
# This is for the pb scheme on the preset grid, at any order. The CCFM schemes need 1G, or 2G with a sea or valence quarks.
#SBATCH --mem=6G

# Set SHARDS to the whole number if you submit only some of them again.
ccfm evolve "${1:-kernel.toml}" -o "shard-$SLURM_ARRAY_TASK_ID.h5" --chains "${2:-1e11}" \
  --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" --threads "$SLURM_CPUS_PER_TASK" --resume &

# Shortly before the time limit, Slurm sends USR1 to this script, which stops ccfm and queues the job again. On
# pre-emption it sends TERM, and queues the job again by itself. ccfm writes a checkpoint either way.
run=$! at_limit=false
trap 'at_limit=true; kill -USR1 $run' USR1
trap 'kill -USR1 $run' TERM
while wait $run; status=$?; kill -0 $run 2>/dev/null; do :; done
if $at_limit && [ $status != 0 ]; then scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"; fi
exit $status
