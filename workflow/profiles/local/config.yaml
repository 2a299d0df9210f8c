# One machine. To cap memory as well, add `--resources mem_mb=8000` to the command.
cores: all
scheduler: greedy
keep-going: true
rerun-incomplete: true
