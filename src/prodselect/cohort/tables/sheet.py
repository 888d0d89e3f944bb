from prodselect.tables.sheet import *
