"""A table to series: the choice of records and columns, the calendar, gathering and gaps."""
