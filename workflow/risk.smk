rule demand:
    """demand.nc: statistics of each demand, by system and level."""
    input:
        ancient(study.after("gather")),
    output:
        study.output("demand"),
    log:
        "work/logs/demand.log",
    localrule: True
    params:
        job=study.command(),
    shell:
        "{params.job} demand >{log} 2>&1"


rule capacity:
    """capacity.nc: the safety-factor method's capacities."""
    output:
        study.output("capacity"),
    log:
        "work/logs/capacity.log",
    localrule: True
    params:
        job=study.command(),
    shell:
        "{params.job} capacity >{log} 2>&1"


rule fragility:
    """fragility.nc: the probability of each limit state, given the intensity."""
    input:
        ancient(study.after("demand", "capacity")),
    output:
        study.output("fragility"),
    log:
        "work/logs/fragility.log",
    localrule: True
    params:
        job=study.command(),
    shell:
        "{params.job} fragility >{log} 2>&1"


rule reliability:
    """reliability.nc: fragility integrated with the hazard."""
    input:
        ancient(study.after("fragility", "hazard")),
    output:
        study.output("reliability"),
    log:
        "work/logs/reliability.log",
    localrule: True
    params:
        job=study.command(),
    shell:
        "{params.job} reliability >{log} 2>&1"


rule abacus:
    """abacus.nc: design values, with their intervals and limits."""
    input:
        ancient(study.after("reliability")),
    output:
        study.output("abacus"),
    log:
        "work/logs/abacus.log",
    localrule: True
    params:
        job=study.command(),
    shell:
        "{params.job} abacus >{log} 2>&1"


rule spectra:
    """spectra.nc: uniform-rate spectra along a swept parameter."""
    input:
        ancient(study.after("demand", "hazard")),
    output:
        study.output("spectra"),
    log:
        "work/logs/spectra.log",
    localrule: True
    params:
        job=study.command(),
    shell:
        "{params.job} spectra >{log} 2>&1"
