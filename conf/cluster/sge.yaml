# Jobs in a Grid Engine queue.
kind: sge
