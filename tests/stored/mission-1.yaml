format: 1
time_step: 1
workspace:
  bounds: [[0, 0], [4, 3]]
  obstacles:
    - [[1.9, 0], [2.1, 0], [2.1, 2], [1.9, 2]]
  regions:
    dock: [[0, 2], [1, 2], [1, 3], [0, 3]]
classes: [person, pole, car]
landmarks:
  l1: {mean: [3.5, 1.5], sigma: 1, class: {person: 0.9}}
robot_types:
  rook:
    radius: 0.1
    dynamics: {type: holonomic, speeds: [0, 1], directions: 4}
    sensors:
      - {type: position, range: 1.1, sigma: 0.5}
robots:
  a: {type: rook, start: [1.5, 1.5]}
predicates:
  found: {robot: a, near_class: person, within: 0.6, probability: 0.8}
  known: {localized: l1, det: 0.02}
  docked: {any: robots, inside: dock}
task: F found
