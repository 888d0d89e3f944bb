from prodselect.tables.matrix import *
