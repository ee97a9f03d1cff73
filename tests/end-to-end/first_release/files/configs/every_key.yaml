strategy: staged
portfolio:
  - name: sat
    label: prover
    options: {partner: false}
    after: 0
    share: 2
    later: [{after: 2, share: 0.5}]
    budget: 100
    seeds: 1
    memory_mb: 2048
    optional: false
  - {name: frozen, after: 100}
  - {name: absent, optional: true}
options:
  prover: {max_clauses: 100000}
timeout: .inf
jobs: 1
seed: 7
memory_mb: 0
plugin_dirs: [../old]
launcher: [env, LAUNCHED=1]
remote_terpd: bin/terpd
tasks:
  named:
    model: ../w/shift.py
    hypers: ../w/shift_hypers.yaml
    data: ../w/shift_data.yaml
    set: {n: 3}
    train_batch: test
    strategy: sequential
    portfolio: [sat]
    options: {sat: {partner: true}}
    timeout: 100
    seed: 1
    memory_mb: 4096
