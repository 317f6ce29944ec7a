# Jobs in a PBS Pro or OpenPBS queue.
kind: pbs
