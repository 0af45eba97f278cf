integrators = physics
