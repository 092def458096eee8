"""The auditor of inequality logs. The terms are those of docs/log-format-inequality.md."""
