"""Where the steps run: under Prefect, on local cores, or on a Dask cluster."""
