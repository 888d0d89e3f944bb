"""One link that the user names in advance: its effect in each cohort, pooled, and in context."""
