systems = integrators
