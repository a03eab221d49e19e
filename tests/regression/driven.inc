subsection Surface
  set Level set    = x^2 + y^2/0.81 + z^2/1.21 - 1
  set Bounding box = -1.5; -1.5; -1.5; 1.5; 1.5; 1.5
end
subsection Problem
  set Force = z - y*(1 + z); x*(1 + z) + 0.3; x*y
end
subsection Discretization
  set Weak form      = paper
  set Penalty factor = 1
end
subsection Solver
  set Tolerance = 1e-11
end
subsection Output
  set Reference point = 0; 0; 1.1
  set Estimate error  = false
end
