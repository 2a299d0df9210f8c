#!/bin/sh
# The state of job $1, in the three words that Snakemake knows.
state=$(squeue --noheader --states=all --format=%T --jobs="${1%%;*}" 2>&1)
case $state in
    COMPLETED) echo success ;;
    # Slurm has forgotten the job. Snakemake still checks that its results are there.
    "" | *"Invalid job id"*) echo success ;;
    BOOT_FAIL | CANCELLED | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | TIMEOUT) echo failed ;;
    # Also when the controller does not answer, so that the question is asked again.
    *) echo running ;;
esac
