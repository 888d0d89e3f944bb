"""The answer for a target: scan each cohort, then pool the scans."""
