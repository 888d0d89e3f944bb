from prodselect.tables.names import *
