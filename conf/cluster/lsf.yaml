# Jobs in an LSF queue.
kind: lsf
