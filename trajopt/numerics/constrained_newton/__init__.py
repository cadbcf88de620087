"""A damped Newton method for a minimum under equality constraints, whose gradient comes with their solution.

The unknowns are some design variables, then as many others as there are constraints. Each trial point is brought back
to the constraints by the shortest steps in all the unknowns, so the method goes on where the others alone cannot.

`interface` is the way in. The method itself is compiled, and calls the equations by their address.
"""
