# Slurm, through snakemake-executor-plugin-slurm. See docs/cluster.md.
executor: slurm
jobs: 100
cores: 4  # the most that one cluster job takes; a group runs its jobs in turn on these
retries: 2  # each doubles memory and time
latency-wait: 60  # a shared file system may show a result late
keep-going: true
rerun-incomplete: true
group-components: [simulations=20, verdicts=8, figures=8, studies=4, points=20]
