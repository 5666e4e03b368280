localrules:
    demand,
    capacity,
    fragility,
    reliability,
    abacus,
    spectra,
    failures,
    equivalent_linear,


rule tally:
    """One level's counts and moments, for each system and record."""
    input:
        "ida/im_{level}.nc",
    output:
        "work/tallies/im_{level}.npz",
        receipt="work/receipts/tally.{level}.json",
    log:
        "work/logs/tally/{level}.log",
    priority: 1
    localrule: not study.queue_levels
    resources:
        runtime=lambda wildcards, attempt: minutes(study.level_seconds, attempt),
        mem_mb=lambda wildcards, attempt: megabytes(study.level_memory_mb, attempt),
        disk_mb=100,
    shell:
        RUN_STAGE


rule demand:
    """The statistics of each demand, by system and level."""
    input:
        expand("work/tallies/im_{level}.npz", level=study.levels),
        expand("ida/im_{level}.nc", level=study.levels),
        study.has("records.nc"),
    output:
        "demand.nc",
    log:
        "work/logs/demand.log",
    threads: study.stage_threads["demand"]
    shell:
        RUN_STAGE


rule capacity:
    """The safety-factor method's capacities, in place of time histories."""
    output:
        "capacity.nc",
    log:
        "work/logs/capacity.log",
    shell:
        RUN_STAGE


rule fragility:
    """The probability of each limit state, given the intensity."""
    input:
        study.has("demand.nc", "capacity.nc"),
        study.has("hazard.nc") if study.fragility_reads_hazard else [],
    output:
        "fragility.nc",
    log:
        "work/logs/fragility.log",
    threads: study.stage_threads["fragility"]
    shell:
        RUN_STAGE


rule reliability:
    """The fragility integrated with the hazard."""
    input:
        study.has("demand.nc", "capacity.nc"),
        "fragility.nc",
        "hazard.nc",
    output:
        "reliability.nc",
    log:
        "work/logs/reliability.log",
    threads: study.stage_threads["reliability"]
    shell:
        RUN_STAGE


rule abacus:
    """Design values, with their intervals and limits."""
    input:
        "demand.nc",
        "fragility.nc",
        "reliability.nc",
        "hazard.nc",
    output:
        "abacus.nc",
    log:
        "work/logs/abacus.log",
    threads: study.stage_threads["abacus"]
    shell:
        RUN_STAGE


rule spectra:
    """Uniform-rate spectra along a swept parameter."""
    input:
        "demand.nc",
        "hazard.nc",
    output:
        "spectra.nc",
    log:
        "work/logs/spectra.log",
    threads: study.stage_threads["spectra"]
    shell:
        RUN_STAGE


rule equivalent_linear:
    """The bearing's displacement by the codes' formulas, beside the time histories'."""
    input:
        study.has("demand.nc", "hazard.nc", "reliability.nc", "abacus.nc"),
    output:
        "equivalent_linear.nc",
    log:
        "work/logs/equivalent_linear.log",
    shell:
        RUN_STAGE


rule failures:
    """The results with the failed runs of the user's own model left out, and as collapses."""
    input:
        expand("ida/im_{level}.nc", level=study.levels),
        study.has("records.nc", "hazard.nc", "reliability.nc", "abacus.nc"),
        "demand.nc",
        "fragility.nc",
    output:
        "failures.nc",
    log:
        "work/logs/failures.log",
    shell:
        RUN_STAGE
