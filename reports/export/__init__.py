"""Files for other tools: event logs, loss tables and a workbook."""
