physics = base
