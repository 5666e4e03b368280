# The simulation has priority: it fills every core, and the stages after it leave some idle.


rule elastic_design:
    """elastic_design.nc: parameters set by each system's elastic response."""
    input:
        ancient(study.after("records", "hazard")),
    output:
        study.output("elastic_design"),
    log:
        "work/logs/elastic_design.log",
    localrule: True
    threads: study.cores
    params:
        job=study.command(),
    shell:
        "{params.job} elastic_design >{log} 2>&1"


rule simulate:
    """One shard of the runs that the store lacks. On a cluster, the only kind of queued job."""
    input:
        ancient(study.after("elastic_design")),
    output:
        touch(study.shard_output("{shard}")),
    log:
        "work/logs/simulate/{shard}.log",
    wildcard_constraints:
        shard=r"\d+",
    priority: 1
    threads: study.threads
    resources:
        runtime=lambda wildcards, attempt: study.minutes(int(wildcards.shard), attempt),
        mem_mb=lambda wildcards, attempt: study.memory(attempt),
    params:
        job=study.command(),
    shell:
        "{params.job} simulate {wildcards.shard} >{log} 2>&1"


rule simulate_mpi:
    """All the runs that the store lacks, over MPI ranks."""
    input:
        ancient(study.after("elastic_design")),
    output:
        touch(study.shard_output("mpi")),
    log:
        "work/logs/simulate/mpi.log",
    priority: 1
    threads: study.threads
    resources:
        **study.mpi_resources,
        runtime=lambda wildcards, attempt: study.minutes(None, attempt),
        mem_mb_per_cpu=lambda wildcards, attempt: study.memory(attempt),
    params:
        job=study.command(mpi=True),
    shell:
        "{params.job} simulate mpi >{log} 2>&1"


rule gather:
    """ida/im_<level>.nc: every run, one dataset for each intensity level."""
    input:
        study.shard_outputs,
    output:
        study.output("gather"),
    log:
        "work/logs/gather.log",
    localrule: True
    params:
        job=study.command(),
    shell:
        "{params.job} gather >{log} 2>&1"


rule step_check:
    """step_check.nc: a sample of the runs, repeated at a finer step."""
    input:
        ancient(study.after("gather", "elastic_design")),
    output:
        study.output("step_check"),
    log:
        "work/logs/step_check.log",
    localrule: True
    params:
        job=study.command(),
    shell:
        "{params.job} step_check >{log} 2>&1"
