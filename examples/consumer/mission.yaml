# A car drives round a wall, finds a charger's socket, plugs in, and then parks. Only valet.cpp can load this, because
# `car`, `stereo` and `plug_reaches` are its own.
format: 1
time_step: 0.5
workspace:
  bounds: [[0, 0], [24, 16]]
  obstacles:
    - [[10, 0], [11, 0], [11, 10], [10, 10]]
  regions:
    bay: [[2, 12], [5, 12], [5, 15], [2, 15]]
landmarks:
  socket: {mean: [19, 4], sigma: 0.6}
robot_types:
  hatchback:
    radius: 0.6
    dynamics: {type: car}
    sensors:
      - {type: stereo, range: 6}
robots:
  car: {type: hatchback, start: [3, 3]}
predicates:
  plugged_in: {custom: plug_reaches, robots: [car], landmarks: [socket]}
  parked: {robot: car, inside: bay}
task: F (plugged_in & F parked)
