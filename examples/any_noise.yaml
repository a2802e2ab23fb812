# Promises that hold whatever the shape of the noise. The true errors here have heavy tails; try `two_peaked` too.
format: 1
time_step: 0.5
workspace:
  bounds: [[0, 0], [14, 10]]
classes: [valve, pole]
landmarks:
  valve: {mean: [12, 5], sigma: 0.4, class: valve}
  pole: {mean: [6.5, 5], sigma: 0.2, class: pole}
robot_types:
  rover:
    radius: 0.2
    dynamics: {type: diff_drive, speeds: [0, 0.4, 1], turn_rates_deg: {from: -120, to: 120, step: 10}}
    sensors:
      - {type: position, range: 2.5, sigma: 0.25, identifies: true}
robots:
  rover: {type: rover, start: [1, 5]}
predicates:
  at_valve: {robot: rover, near: valve, within: 0.5, probability: 0.95, robust: true}
  danger: {robot: rover, near: pole, within: 0.6, probability: 0.05, robust: true}
task: F at_valve
always: not danger
truth:
  noise: heavy_tailed
