"""Lower bounds on service beyond an age, with a law and without one."""
