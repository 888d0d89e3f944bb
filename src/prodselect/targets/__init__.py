"""What is to be explained, and the values that it has in a cohort's samples."""
