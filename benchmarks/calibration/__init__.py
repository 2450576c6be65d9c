"""Whether limits cover, tests reject and reports assert as often as they say, on synthetic data."""
