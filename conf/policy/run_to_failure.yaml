# No planned work: a failure starts the component's `corrective` task.
family: run_to_failure
rules: {}
