"""The data models and simulation studies of the PROD paper."""
