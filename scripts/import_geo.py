from pathlib import Path

from prodselect.cohort.datasets import import_geo
from prodselect.cohort.geo_access import GeoAccess
from prodselect.jobs import start_job

start_job(snakemake.log[0])
params = snakemake.params
geo = GeoAccess(params.cache, params.geo)
import_geo(params.dataset, Path(snakemake.output.folder), geo, params.platform, params.deposited)
