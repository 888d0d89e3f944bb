from prodselect.tables.header import *

Layout, find_layout = HeadedRows, find_header
