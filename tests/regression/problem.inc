subsection Surface
  set Level set    = x^2 + y^2/0.81 + z^2/1.21 - 1
  set Bounding box = -1.5; -1.5; -1.5; 1.5; 1.5; 1.5
end
subsection Problem
  set Viscosity             = 2
  set Friction              = 3
  set Exact stream function = x^2*y - 5*z^3 + x
  set Exact pressure        = x^3 + x*y*z
end
subsection Discretization
  set Formulation    = Taylor-Hood, stream function
  set Degree         = 2, 3
  set Weak form      = paper
  set Penalty factor = 1
end
subsection Solver
  set Tolerance = 1e-11
end
