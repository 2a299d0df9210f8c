"""A run and its error. The protocol, the back end and the metric vary on their own."""
