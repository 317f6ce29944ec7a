# The machines in cluster.hosts, reached with ssh.
kind: ssh
