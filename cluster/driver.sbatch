#!/usr/bin/env bash
# The driver as a job of its own, for sites that allow no long process on a login node.
# With Overhaul on the PATH, and any arguments of `overhaul run`:
#
#   sbatch cluster/driver.sbatch pumps.yaml cluster=slurm cluster.jobs=20 cluster.cores=16
#
# Two minutes before its time is up the driver is told to stop: it saves its work and cancels its
# jobs. The same command then resumes. A preempted driver is requeued, and resumes by itself.
#
#SBATCH --job-name=overhaul-driver
#SBATCH --cpus-per-task=2
#SBATCH --mem=4G
#SBATCH --time=24:00:00
#SBATCH --signal=B:TERM@120
#SBATCH --requeue
#SBATCH --output=overhaul-%j.log
#SBATCH --open-mode=append
set -euo pipefail

# The workers' jobs would inherit these, and with them this job's size.
unset SLURM_MEM_PER_NODE SLURM_MEM_PER_CPU SLURM_CPUS_PER_TASK

exec overhaul run "$@"
