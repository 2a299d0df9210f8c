# How the Snakemake workflow catalog presents this workflow.
usage:
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
