"""What the Snakemake workflow calls: its controller and its stages."""
