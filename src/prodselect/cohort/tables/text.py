from prodselect.tables.text import *
