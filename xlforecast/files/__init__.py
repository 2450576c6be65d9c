"""Reading users' files into tables, and writing ours safely."""
