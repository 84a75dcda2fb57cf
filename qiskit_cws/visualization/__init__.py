"""Pictures. Each function takes `ax=` and returns the figure; matplotlib loads on first use."""
