- batch_name: train
  instances:
    - {x: [0, 0], y: [1, 2]}
    - {x: [1, 1], y: [0, 1]}
- batch_name: test
  instances:
    - {x: [2, 2], y: [3, 0]}
    - {x: [3, 3], y: [2, 2]}
