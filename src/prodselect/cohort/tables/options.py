from prodselect.config.table_format import *
