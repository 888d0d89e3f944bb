"""The one reader of a field of the samples, whatever the field is used for."""
