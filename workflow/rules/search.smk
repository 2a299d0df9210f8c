rule search:
    """Repeat the searches behind the catalogue, and run those under `search.new`. Not part of `all`."""
    input:
        target([layout.SEARCH_SUMMARY] if SEARCHES else [], "every search"),


rule run_search:
    output:
        result=layout.SEARCH_RESULT,
    log:
        "logs/search/{search}.log",
    conda:
        "../../environment.yml"
    threads: thread_count(search_needs)
    resources:
        mem_mb=memory(search_needs),
        runtime=minutes(search_needs),
    params:
        settings=lambda wildcards: SEARCHES[wildcards.search],
        code=code("run_search"),
    script:
        "../scripts/run_search.py"


rule compare_searches:
    input:
        results=expand(layout.SEARCH_RESULT, search=SEARCHES),
    output:
        summary=layout.SEARCH_SUMMARY,
    log:
        "logs/search.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=memory(small),
        runtime=minutes(small),
    params:
        code=code("compare_searches"),
    script:
        "../scripts/compare_searches.py"
