#!/bin/bash
# Runs `arrowlp solve` or `arrowlp batch` on a Ray cluster made of the job's nodes:
#
#   sbatch --nodes 4 --cpus-per-task 32 deploy/slurm/arrowlp.sbatch solve parts --output plan.npz
#
# Every node needs the same arrowlp on its PATH. docs/operations.md says how to compile its block solver beforehand.
#SBATCH --job-name=arrowlp
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --no-kill
#SBATCH --signal=B:TERM@60
set -euo pipefail

# In the environment, because other users of a node can read a command line.
RAY_AUTH_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export RAY_AUTH_TOKEN
# Set ARROWLP_HEAD_IP where the node's name stands for loopback, or for the slower network.
head=${ARROWLP_HEAD_IP:-$SLURMD_NODENAME}
port=$((20000 + SLURM_JOB_ID % 10000))
cpus=$SLURM_CPUS_PER_TASK
others=$((SLURM_JOB_NUM_NODES - 1))

if ((others)); then
    srun --nodes="$others" --ntasks="$others" --cpus-per-task="$cpus" --exclude="$SLURMD_NODENAME" \
        --export=ALL --no-kill --kill-on-bad-exit=0 --wait=0 \
        arrowlp node --join "$head:$port" --cpus "$cpus" &
fi

# With exec, the signal that comes before the time limit reaches the solve, which then writes its best pair.
exec arrowlp node --head --ip "$head" --port "$port" --cpus "$cpus" --min-cpus $((cpus * SLURM_JOB_NUM_NODES)) \
    -- arrowlp "$@" --address auto
