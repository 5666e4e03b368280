# A rule's output is its receipt, which lists the result files and their checksums. Receipts
# are checked by content before the DAG is built, so their times mean nothing: hence `ancient`.


rule records:
    """records.nc: the ground motions, their spectra and intensities."""
    output:
        study.output("records"),
    log:
        "work/logs/records.log",
    localrule: True
    params:
        job=study.command(),
    shell:
        "{params.job} records >{log} 2>&1"


rule hazard:
    """hazard.nc: the site's hazard curve at each period."""
    output:
        study.output("hazard"),
    log:
        "work/logs/hazard.log",
    localrule: True
    params:
        job=study.command(),
    shell:
        "{params.job} hazard >{log} 2>&1"
