from prodselect.tables.workbook import *
