from isoabacus.results import DATASETS


rule tables:
    """tables/*.csv"""
    input:
        ancient(study.after(*DATASETS)),
    output:
        study.output("tables"),
    log:
        "work/logs/tables.log",
    localrule: True
    params:
        job=study.command(),
    shell:
        "{params.job} tables >{log} 2>&1"


rule figures:
    """figures/"""
    input:
        ancient(study.after(*DATASETS)),
    output:
        study.output("figures"),
    log:
        "work/logs/figures.log",
    localrule: True
    threads: study.cores
    params:
        job=study.command(),
    shell:
        "{params.job} figures >{log} 2>&1"


rule lock:
    """study.lock.yaml: what a paper publishes."""
    input:
        ancient(study.after(*DATASETS)),
    output:
        study.output("lock"),
    log:
        "work/logs/lock.log",
    localrule: True
    params:
        job=study.command(),
    shell:
        "{params.job} lock >{log} 2>&1"


rule report:
    """report.html"""
    input:
        ancient(study.after("figures")),
    output:
        study.output("report"),
    log:
        "work/logs/report.log",
    localrule: True
    params:
        job=study.command(),
    shell:
        "{params.job} report >{log} 2>&1"
