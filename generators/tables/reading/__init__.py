"""The one table reader. Only `layout` is quick to import: the rest brings in pyarrow."""
