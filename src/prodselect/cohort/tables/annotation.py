from prodselect.tables.annotation import *
