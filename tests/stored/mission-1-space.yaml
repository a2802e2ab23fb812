format: 1
time_step: 1
endless: true
workspace:
  bounds: [[0, 0, 0], [6, 2, 3]]
  obstacles: [{polygon: [[2.8, 0], [3.2, 0], [3.2, 2], [2.8, 2]], height: 1}]
  regions: {pad: {polygon: [[0.5, 0.5], [1.5, 0.5], [1.5, 1.5], [0.5, 1.5]], height: 0.1}}
classes: [crate, rock]
landmarks:
  l1: {mean: [5, 1, 0.2], sigma: 0.2, class: {crate: 0.95}}
robot_types:
  drone:
    dynamics: {type: holonomic, speeds: [0, 1], directions: 4, climb_rates: [-1, 0, 1]}
    sensors: [{type: position, range: 3, down_fov_deg: 100, sigma: 0.2}]
robots:
  d: {type: drone, start: [1, 1]}
predicates:
  there: {robot: d, near: l1, within: 1.2, probability: 0.8, robust: true}
  home: {robot: d, inside: pad}
task: G F there & G F home
