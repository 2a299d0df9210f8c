"""The paper, recomputed. Each family is a folder with its experiments, claims and figures."""
