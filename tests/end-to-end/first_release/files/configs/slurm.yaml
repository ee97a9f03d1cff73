# Each worker is a Slurm job with one core. terpd and its plugins must be at the same paths on the
# nodes. See "Other machines" in docs/config.md.
launcher: [srun, --ntasks=1, --cpus-per-task=1, --job-name=terpd, --quiet]

# The number of workers that search at once.
jobs: 8

# A job takes a while to start and keeps its core while paused, so nobody takes turns here.
strategy: race
portfolio:
  - {name: anneal, share: 7}
  - {name: sat, seeds: 1}
