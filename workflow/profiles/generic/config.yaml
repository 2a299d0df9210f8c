# Any cluster with a submit command, through snakemake-executor-plugin-cluster-generic. See docs/cluster.md.
# The three commands are written for Slurm: copy this folder and put your scheduler's in their place.
executor: cluster-generic
# Prints the job's id, and nothing else.
cluster-generic-submit-cmd: >-
  mkdir -p logs/cluster &&
  sbatch --parsable --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
  --output=logs/cluster/%j.log
# Is given the id, and prints running, success or failed. Without it a killed job is waited for for ever.
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: scancel
jobs: 100
cores: 4  # the most that one cluster job takes; a group runs its jobs in turn on these
retries: 2  # each doubles memory and time
latency-wait: 60  # a shared file system may show a result late
keep-going: true
rerun-incomplete: true
group-components: [simulations=20, verdicts=8, figures=8, studies=4, points=20]
