rule paper:
    """The report on the paper, without the studies."""
    input:
        target([layout.REPORT] if FAMILIES else [], "every family"),


rule build_report:
    input:
        verdicts=expand(layout.VERDICTS, family=JUDGED),
        figures=expand(layout.FIGURES, family=FAMILIES),
    output:
        page=report(layout.REPORT, caption="../report/verdicts.rst", category="Verdicts"),
        verdicts=layout.ALL_VERDICTS,
        overview=multiext(paper_summary.OVERVIEW, ".png", ".pdf"),
    log:
        "logs/report.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=memory(small),
        runtime=minutes(small),
    params:
        families=list(FAMILIES),
        code=lambda wildcards: digest("build_report", *(f"paper.{family}" for family in FAMILIES)),
    script:
        "../scripts/build_report.py"
