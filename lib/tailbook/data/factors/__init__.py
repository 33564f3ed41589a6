"""Risk factors other than prices: exchange rates and yield curves."""
