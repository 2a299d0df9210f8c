rule projective:
    """Measurements: bounds, Suzuki orders and success probabilities."""
    input:
        family_outputs("projective"),


rule kick:
    """Unitary kicks."""
    input:
        family_outputs("kick"),


rule control:
    """Periodic control fields."""
    input:
        family_outputs("control"),


rule compact:
    """The short sequences."""
    input:
        family_outputs("compact"),


rule udd:
    """Uhrig's spacing at weak coupling."""
    input:
        family_outputs("udd"),


rule randomized:
    """The randomized channel."""
    input:
        family_outputs("randomized"),


rule comparison:
    """Error against operations for every sequence."""
    input:
        family_outputs("comparison"),


rule beyond:
    """Verify what this project adds to the paper. It runs no search."""
    input:
        family_outputs("beyond"),


rule simulate:
    output:
        result=layout.RESULT,
    log:
        "logs/{family}/simulate_{experiment}.log",
    priority: simulation_priority if workarounds.PRIORITY_BY_JOB else 2
    group:
        grouped("simulations", family_needs)
    conda:
        "../../environment.yml"
    threads: thread_count(family_needs)
    resources:
        mem_mb=memory(family_needs),
        runtime=minutes(family_needs),
    params:
        settings=lambda wildcards: CONFIG.family(wildcards.family),
        code=lambda wildcards: digest("simulate", f"paper.{wildcards.family}.experiments"),
    script:
        "../scripts/simulate.py"


rule verify:
    input:
        unpack(lambda wildcards: FAMILIES[wildcards.family].results),
    output:
        verdicts=layout.VERDICTS,
    log:
        "logs/{family}/verify.log",
    group:
        "verdicts"
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=memory(small),
        runtime=minutes(small),
    params:
        code=lambda wildcards: digest(
            "verify", f"paper.{wildcards.family}", f"paper.{wildcards.family}.claims"
        ),
    script:
        "../scripts/verify.py"


rule plot:
    input:
        unpack(lambda wildcards: FAMILIES[wildcards.family].results),
    output:
        flag=layout.flag(layout.FIGURES),
    log:
        "logs/{family}/plot.log",
    priority: 1
    group:
        "figures"
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=memory(small),
        runtime=minutes(small),
    params:
        names=lambda wildcards: FAMILIES[wildcards.family].figures,
        writes=lambda wildcards: layout.figure_files(FAMILIES[wildcards.family].figures),
        code=lambda wildcards: digest("plot", f"paper.{wildcards.family}.figures"),
    script:
        "../scripts/plot.py"
