# Every installed backend at once, as equals. Best with a core for each.
strategy: race
portfolio:
  - anneal
  - {name: enumerate, seeds: 1, optional: true}
  - sat
  - {name: smt, optional: true}
  - {name: ilp, optional: true}
  - {name: fmgd, optional: true}
  - {name: sketch, optional: true}
