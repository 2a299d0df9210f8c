"""What the Snakemake workflow calls: configuration, storage and jobs."""
