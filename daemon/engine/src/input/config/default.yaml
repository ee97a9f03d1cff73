# The default config, which is compiled into terpd. A config of your own (`--config FILE`, or
# DIR/terpd.yaml in a watch) needs only the keys that it changes. See docs/config.md.

# staged: each backend joins at its `after`; race: all at once; sequential: one after another.
strategy: staged

# Times are in seconds. Backends that have joined divide the cores by `share`, taking turns if
# there are too few. Each core runs one seed. An `optional` backend is left out if not installed.
portfolio:
  # The fastest way to find a program, so it starts with every core.
  - name: anneal
    share: 10
    optional: true

  # It decides a task with few programs, or an affine one, and otherwise gives up within
  # milliseconds. It waits until the tasks that annealing solves at once are over.
  - name: enumerate
    after: 0.1
    share: 10
    optional: true
    later: [{after: 2, share: 4}]
    seeds: 1

  # It proves that no program exists, and finds those that annealing is blind to. Most of its wins
  # come early, so its share then shrinks. On a large interpreter it stands back by itself.
  - name: sat
    after: 0.05
    share: 10
    optional: true
    later: [{after: 0.75, share: 4}]
    seeds: 1

  # These seldom win, and take much memory on a large task, so they join late and small.
  - {name: smt, after: 10, share: 0.5, seeds: 1, memory_mb: 1024, optional: true}
  - {name: ilp, after: 120, share: 0.25, seeds: 1, memory_mb: 1024, optional: true}
  - {name: fmgd, after: 120, share: 0.25, seeds: 1, memory_mb: 1024, optional: true}
  - {name: sketch, after: 120, share: 0.25, seeds: 1, memory_mb: 1024, optional: true}

# The limit for one task, compiling included. `.inf` is none.
timeout: 600

# The limit for one worker with all that it starts. 0 is none. A limit that you set yourself holds
# as it is; the defaults are cut down to three quarters of the memory of the machine or its cgroup.
memory_mb: 8192
