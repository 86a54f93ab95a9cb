#!/bin/bash
# One run on 4 nodes with 4 GPUs each: sbatch mpi.slurm [CONFIG [CHAINS [BACKEND]]]
# The ranks of a node take different GPUs.
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --time=2:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@180
# For each node. A rank of the pb scheme may take 8G, with its copies of the GPU's sums, and one of a CCFM scheme 2G.
#SBATCH --mem=32G

# After TERM, mpirun would give the ranks a second for their checkpoint. Slurm's usual KillWait is 30. Where that is not
# enough, a job loses the two minutes since its last checkpoint.
export OMPI_MCA_odls_base_sigkill_timeout=25 PRTE_MCA_odls_base_sigkill_timeout=25
mpirun ccfm evolve "${1:-kernel.toml}" -o kernel.h5 --chains "${2:-1e13}" --backend "${3:-cuda}" \
  --checkpoint-every 120 --resume &

# Shortly before the time limit, Slurm sends USR1 to this script, which stops ccfm and queues the job again. On
# pre-emption it sends TERM, and queues the job again by itself. ccfm writes a checkpoint either way.
run=$! at_limit=false
trap 'at_limit=true; kill -USR1 $run' USR1
trap 'kill -USR1 $run' TERM
while wait $run; status=$?; kill -0 $run 2>/dev/null; do :; done
if $at_limit && [ $status != 0 ]; then scontrol requeue "$SLURM_JOB_ID"; fi
exit $status
