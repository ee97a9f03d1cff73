- batch_name: long
  hypers: {n: 4}
  instances:
    - {word: [1, 1, 1, 1], total: 2}
    - {word: [1, 1, 1, 1], total: 0}
- batch_name: train
  hypers: short
  instances:
    - {word: [2.0, true], total: 1}
