"""Seasonal ARIMA: its orders, its estimation and the search among models."""
