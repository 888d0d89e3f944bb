from prodselect.tables.opening import *

Source, open_source = OpenTable, open_table
