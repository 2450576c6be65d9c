"""The extension's side of xlforecast. It uses the standard library and UNO only."""
