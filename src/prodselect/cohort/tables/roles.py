from prodselect.tables.roles import *
