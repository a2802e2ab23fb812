# Five camera robots, as in the UTIAS Multi-Robot Cooperative Localization and Mapping dataset, with no prior map:
#   semplan map examples/mrclam.yaml measurements.csv
format: 1
time_step: 0.5
workspace:
  bounds: [[-2, -6], [6, 6]]
robot_types:
  create:
    dynamics: {type: diff_drive, speeds: [0, 0.15], turn_rates_deg: {from: -20, to: 20, step: 5}}
    sensors:
      - {type: range_bearing, range: 9, fov_deg: 70, sigma: 0.15, bearing_sigma_deg: 1.146, bias_sigma: 0.021}
robots:
  r1: {type: create, start: [0, 0]}
  r2: {type: create, start: [1, 0]}
  r3: {type: create, start: [2, 0]}
  r4: {type: create, start: [3, 0]}
  r5: {type: create, start: [4, 0]}
task: "true"
