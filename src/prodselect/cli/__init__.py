"""The `prodselect` command."""
