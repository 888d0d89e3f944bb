from prodselect.tables.records import *
