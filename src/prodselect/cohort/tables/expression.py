from prodselect.tables.expression import *
