from prodselect.tables.symbols import *
