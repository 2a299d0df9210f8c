rule fewest:
    """Recompute with Giac how few reflections each order needs. Not part of `all`."""
    input:
        target([layout.FEWEST_SUMMARY] if BASES else [], "`fewest`"),


rule groebner_basis:
    output:
        result=layout.FEWEST_RESULT,
    log:
        "logs/fewest/{basis}.log",
    group:
        grouped("bases", basis_needs)
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=memory(basis_needs),
        runtime=minutes(basis_needs),
    params:
        settings=lambda wildcards: BASES[wildcards.basis],
        code=code("groebner_basis"),
    script:
        "../scripts/groebner_basis.py"


rule gather_bases:
    input:
        results=expand(layout.FEWEST_RESULT, basis=BASES),
    output:
        summary=layout.FEWEST_SUMMARY,
    log:
        "logs/fewest.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=memory(small),
        runtime=minutes(small),
    params:
        code=code("gather_bases"),
    script:
        "../scripts/gather_bases.py"
