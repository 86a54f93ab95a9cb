#!/bin/bash
# One run on 4 nodes with 4 GPUs each. The ranks of a node take different GPUs.
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --time=2:00:00
#SBATCH --requeue
#SBATCH --signal=B:USR1@120

# mpirun passes SIGUSR1 on and waits. After SIGTERM it would kill the ranks within seconds.
exec mpirun ccfm evolve kernel.toml -o kernel.h5 --backend cuda --chains 1e13 --resume
