"""A Bayesian average of small structural models, which weighs a season and a trend by their evidence."""
