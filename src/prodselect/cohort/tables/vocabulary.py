from prodselect.tables.vocabulary import *
