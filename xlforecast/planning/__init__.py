"""A demand plan: every item's forecast, added up over its groups, with the planner's overrides from month to month."""
