"""What is done to a series before it is forecast: its cycles, calendar, outliers and drivers are found."""
