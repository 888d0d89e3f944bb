from prodselect.tables.numbers import *
