"""The statistics of a demand plan: borrowed seasons, the limits of a group, safety stock and classes of items."""
