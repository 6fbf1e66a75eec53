"""Tables as people save them: CSV, TSV, ARFF and workbooks."""
