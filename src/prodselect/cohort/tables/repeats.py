from prodselect.tables.repeats import *
