- word: [0, 1]
  shifted: [1, 2]
- word: [0, 1]
  shifted:
    - 1
    - -2
