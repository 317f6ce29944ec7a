# Jobs in a Slurm queue.
kind: slurm
