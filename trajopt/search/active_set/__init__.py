"""Which inequalities hold: corners at the ends, touches of a zone, and the limits."""
