"""Multiple shooting: for flights with many touches, and for those that a stiff penalty makes unstable."""
