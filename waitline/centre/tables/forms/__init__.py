"""One cell to one value: numbers, dates, clocks, zones and lengths of time."""
