# The utility helicopter of Bellocchio (2018). Each rate is a count of failures over the hours
# observed, and each repair time is in man-hours. 100 flight hours bring 93.594 of them on average.
name: helicopter
description: The repair workload that 100 flight hours bring, and its distribution
time_unit: hour

parameters:
  flight_hours: 100
  observed: 55634

system:
  suspend: true   # the flight clock stops during a repair
  mission: {length: flight_hours}
  components:
    airframe:
      life: {exponential: {rate: 2173 / observed}}
      tasks: {corrective: {time: {weibull: {scale: 3.137, shape: 1.154}}}}
    landing_gear:
      life: {exponential: {rate: 750 / observed}}
      tasks: {corrective: {time: {weibull: {scale: 7.521, shape: 1.468}}}}
    power_plant:
      life: {exponential: {rate: 1423 / observed}}
      tasks: {corrective: {time: {weibull: {scale: 1.396, shape: 0.851}}}}
    rotor:
      life: {exponential: {rate: 1800 / observed}}
      tasks: {corrective: {time: {weibull: {scale: 11.595, shape: 1.006}}}}
    drive:
      life: {exponential: {rate: 804 / observed}}
      tasks: {corrective: {time: {weibull: {scale: 4.321, shape: 0.707}}}}
    hydraulics:
      life: {exponential: {rate: 653 / observed}}
      tasks: {corrective: {time: {exponential: {mean: 4.704}}}}
    instruments:
      life: {exponential: {rate: 294 / observed}}
      tasks: {corrective: {time: {weibull: {scale: 0.804, shape: 1.406}}}}
    electrical:
      life: {exponential: {rate: 395 / observed}}
      tasks: {corrective: {time: {weibull: {scale: 2.578, shape: 1.474}}}}
    fuel:
      life: {exponential: {rate: 174 / observed}}
      tasks: {corrective: {time: {exponential: {mean: 7.079}}}}
    flight_control:
      life: {exponential: {rate: 1001 / observed}}
      tasks: {corrective: {time: {weibull: {scale: 5.352, shape: 1.119}}}}
    utility:
      life: {exponential: {rate: 434 / observed}}
      tasks: {corrective: {time: {weibull: {scale: 1.444, shape: 1.341}}}}
    environmental:
      life: {exponential: {rate: 21 / observed}}
      tasks: {corrective: {time: {weibull: {scale: 3.320, shape: 3.553}}}}
    auxiliary_power:
      life: {exponential: {rate: 198 / observed}}
      tasks: {corrective: {time: {weibull: {scale: 6.675, shape: 1.753}}}}
    mission_equipment:
      life: {exponential: {rate: 237 / observed}}
      tasks: {corrective: {time: {weibull: {scale: 1.795, shape: 1.451}}}}
    emergency:
      life: {exponential: {rate: 17 / observed}}
      tasks: {corrective: {time: 0.2}}
    ground_support:
      life: {exponential: {rate: 71 / observed}}
      tasks: {corrective: {time: {weibull: {scale: 0.683, shape: 3.214}}}}
    avionics:
      life: {exponential: {rate: 285 / observed}}
      tasks: {corrective: {time: {weibull: {scale: 0.729, shape: 3.552}}}}
    stabilisation:
      life: {exponential: {rate: 160 / observed}}
      tasks: {corrective: {time: {weibull: {scale: 0.936, shape: 2.444}}}}

measures:
  MRPS: {recovery_success: {every: 10, until: 250}}
  MFOPS: {reliability: {every: flight_hours / 200, until: flight_hours / 5}}
  MFOP_50: {mfop: 0.5, of: MFOPS}
  MFOP_90: {mfop: 0.9, of: MFOPS}
  MFOP_95: {mfop: 0.95, of: MFOPS}

outputs:
  mean_workload: workload
  no_failure: reliability
  failure_rate: failures / operating_time
  mean_repair: workload / failures

simulation:
  horizon: {cycles: 1}
  replications: 100000
