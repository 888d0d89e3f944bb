"""One method with many genes as target, and no resampling."""
