# Draft a synchronised policy from the lives, then tighten it by failure cause until MPS meets its
# goal. Option: start.
method: control_loop
