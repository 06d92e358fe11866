"""Networks too wide for a diagram: guaranteed bounds first, and sampling where those are too loose."""
