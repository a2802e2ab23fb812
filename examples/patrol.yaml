# An endless task. Five drones patrol the city, each between landmarks of its own, and keep clear of a pole for ever.
format: 1
time_step: 0.5
endless: true
workspace:
  bounds: [[0, 0], [150, 150]]
  obstacles:
    - [[40, 120], [70, 120], [70, 150], [40, 150]]
    - [[40, 80], [70, 80], [70, 110], [40, 110]]
    - [[40, 40], [70, 40], [70, 70], [40, 70]]
classes: [person, car, pole]
landmarks:
  l1: {mean: [9.6, 132], covariance: [[3, 0], [0, 3]], class: {person: 0.7, car: 0.25}}
  l2: {mean: [20, 67], covariance: [[3, 0], [0, 4]], class: {person: 0.35, car: 0.6}}
  l3: {mean: [24, 59], covariance: [[3, 0], [0, 3]], class: {person: 0.6, car: 0.35}}
  l4: {mean: [25, 38], covariance: [[1, 0], [0, 5]], class: {person: 0.25, car: 0.7}}
  l5: {mean: [43, 22], covariance: [[5, 0], [0, 4]], class: {person: 0.15, car: 0.8}}
  l6: {mean: [97, 9], covariance: [[4, 0], [0, 2]], class: {person: 0.82, car: 0.13}}
  l7: {mean: [75, 47], covariance: [[3, 0], [0, 4]], class: {person: 0.65, car: 0.3}}
  l8: {mean: [106, 87.5], covariance: [[2, 0], [0, 2]], class: {person: 0.22, car: 0.73}}
  l9: {mean: [104, 136], covariance: [[1, 0], [0, 1]], class: {person: 0.72, car: 0.23}}
  l10: {mean: [128, 10], covariance: [[2, 0], [0, 2]], class: {person: 0.64, car: 0.31}}
  l11: {mean: [98, 62], covariance: [[2, 0], [0, 2]], class: {person: 0.12, car: 0.83}}
  l12: {mean: [135, 95], covariance: [[2, 0], [0, 2]], class: {person: 0.02, car: 0.03}}
  l13: {mean: [132, 46], covariance: [[2, 0], [0, 2]], class: {person: 0.21, car: 0.7}}
robot_types:
  drone:
    dynamics: {type: holonomic, speeds: [0, 3, 5, 10], directions: 360}
    sensors:
      - {type: range, range: 10, sigma: 0.7071, line_of_sight: false}
robots:
  d1: {type: drone, start: [25, 80]}
  d2: {type: drone, start: [10, 8]}
  d3: {type: drone, start: [15, 8]}
  d4: {type: drone, start: [20, 8]}
  d5: {type: drone, start: [25, 8]}
separation: 1
predicates:
  d1_l1: {robot: d1, near: l1, within: 1.5, probability: 0.7}
  d2_l3: {robot: d2, near: l3, within: 1.5, probability: 0.7}
  d4_l7: {robot: d4, near: l7, within: 1.5, probability: 0.7}
  d5_l10: {robot: d5, near: l10, within: 1.5, probability: 0.7}
  d1_l9: {robot: d1, near: l9, within: 1.5, probability: 0.7}
  d2_l11: {robot: d2, near: l11, within: 1.5, probability: 0.7}
  d3_l8: {robot: d3, near: l8, within: 1.5, probability: 0.7}
  d1_l8: {robot: d1, near: l8, within: 1.5, probability: 0.7}
  d2_l7: {robot: d2, near: l7, within: 1.5, probability: 0.7}
  d3_l2: {robot: d3, near: l2, within: 1.5, probability: 0.7}
  d4_l6: {robot: d4, near: l6, within: 1.5, probability: 0.7}
  d5_l12: {robot: d5, near: l12, within: 1.5, probability: 0.7}
  danger: {any: robots, near: l13, within: 5, probability: 0.05}
task: >
  G F d1_l1 & G F d1_l9 & G F d1_l8 & G F d2_l3 & G F d2_l11 & G F d2_l7 & G F d3_l8 & G F d3_l2
  & G F d4_l7 & G F d4_l6 & G F d5_l10 & G F d5_l12 & G !danger
