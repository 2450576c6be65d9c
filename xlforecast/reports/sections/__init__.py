"""The sections of reports: findings, tables and charts that a report of one kind or of several is made of."""
