from prodselect.tables.parquet import *
