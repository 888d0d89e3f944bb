from prodselect.tables.delimited import *
