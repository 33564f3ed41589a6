"""One pass through time for each kind of model, and the steps that they share."""
