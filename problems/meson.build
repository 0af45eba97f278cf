problems = physics
