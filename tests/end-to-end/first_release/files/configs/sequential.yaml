# One backend at a time, with every core. `budget` is in seconds; the last runs until the timeout.
strategy: sequential
portfolio:
  - {name: anneal, budget: 2}
  - {name: sat, budget: 30}
  - {name: anneal, label: anneal-long}
