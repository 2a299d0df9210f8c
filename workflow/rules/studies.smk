rule studies:
    """Every entry under `studies:`, without the paper."""
    input:
        expand(layout.STUDY_PAGE, study=STUDIES),


rule plan_study:
    input:
        study_files,
    output:
        plan=layout.study_result("plan"),
    log:
        "logs/studies/{study}/plan.log",
    group:
        grouped("studies", study_needs)
    conda:
        "../../environment.yml"
    threads: thread_count(study_needs)
    resources:
        mem_mb=memory(study_needs),
        runtime=minutes(study_needs),
    params:
        settings=study_settings("plan"),
        code=code("plan_study"),
    script:
        "../scripts/plan_study.py"


use rule plan_study as plan_point with:
    output:
        plan=layout.STUDY_POINT,
    log:
        "logs/studies/{study}/points/{point}.log",
    group:
        grouped("points", study_needs)


rule evaluate_study:
    input:
        study_files,
    output:
        table=layout.study_result("steps"),
    log:
        "logs/studies/{study}/steps.log",
    group:
        grouped("studies", study_needs)
    conda:
        "../../environment.yml"
    threads: thread_count(study_needs)
    resources:
        mem_mb=memory(study_needs),
        runtime=minutes(study_needs),
    params:
        settings=study_settings("steps"),
        code=code("evaluate_study"),
    script:
        "../scripts/evaluate_study.py"


rule extrapolate_study:
    input:
        study_files,
    output:
        table=layout.study_result("extrapolation"),
    log:
        "logs/studies/{study}/extrapolation.log",
    group:
        grouped("studies", study_needs)
    conda:
        "../../environment.yml"
    threads: thread_count(study_needs)
    resources:
        mem_mb=memory(study_needs),
        runtime=minutes(study_needs),
    params:
        settings=study_settings("extrapolation"),
        code=code("extrapolate_study"),
    script:
        "../scripts/extrapolate_study.py"


rule gather_sweep:
    input:
        points=lambda wildcards: points_of(STUDIES[wildcards.study]),
    output:
        sweep=layout.study_result("sweep"),
        table=layout.STUDY_SWEEP_TABLE,
    log:
        "logs/studies/{study}/gather.log",
    conda:
        "../../environment.yml"
    threads: thread_count(gather_needs)
    resources:
        mem_mb=memory(gather_needs),
        runtime=minutes(gather_needs),
    params:
        settings=study_settings("plan"),
        axes=lambda wildcards: list(STUDIES[wildcards.study].axes.items()),
        code=code("gather_sweep"),
    script:
        "../scripts/gather_sweep.py"


rule trace_study:
    input:
        study_files,
        plan=layout.study_result("plan"),
    output:
        curves=layout.study_result("curves"),
        orders=layout.study_result("orders"),
    log:
        "logs/studies/{study}/trace.log",
    group:
        grouped("studies", study_needs)
    conda:
        "../../environment.yml"
    threads: thread_count(study_needs)
    resources:
        mem_mb=memory(study_needs),
        runtime=minutes(study_needs),
    params:
        settings=study_settings("plan"),
        code=code("trace_study"),
    script:
        "../scripts/trace_study.py"


rule export_schedule:
    input:
        study_files,
        unpack(study_tables),
    output:
        flag=layout.flag(layout.STUDY_EXPORT),
    log:
        "logs/studies/{study}/export.log",
    group:
        grouped("studies", study_needs)
    conda:
        "../../environment.yml"
    threads: thread_count(study_needs)
    resources:
        mem_mb=memory(study_needs),
        runtime=minutes(study_needs),
    params:
        settings=study_settings(),
        options=lambda wildcards: {
            key: STUDIES[wildcards.study].settings.get(key) for key in ("grid", "time_unit")
        },
        writes=answer_files,
        code=code("export_schedule"),
    script:
        "../scripts/export_schedule.py"


rule build_study_page:
    input:
        unpack(lambda wildcards: results_of(STUDIES[wildcards.study])),
        export=layout.flag(layout.STUDY_EXPORT),
    output:
        page=report(layout.STUDY_PAGE, caption="../report/study.rst", category="Studies"),
        flag=layout.flag(layout.STUDY_FIGURES),
    log:
        "logs/studies/{study}/page.log",
    conda:
        "../../environment.yml"
    threads: thread_count(gather_needs)
    resources:
        mem_mb=memory(gather_needs),
        runtime=minutes(gather_needs),
    params:
        title=lambda wildcards: STUDIES[wildcards.study].title,
        files=study_hashes,
        writes=layout.figure_files(layout.STUDY_FIGURE_NAMES),
        code=code("build_study_page"),
    script:
        "../scripts/build_study_page.py"
