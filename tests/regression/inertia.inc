include defaults.inc

subsection Problem
  set Density = 2
  set Force   = z - y*(1 + z)*(1 + t); x*(1 + z) + 0.3; x*y + 0.2*y
end
subsection Discretization
  set Formulation = Taylor-Hood, stream function
end
subsection Time
  set End  = 0.3
  set Step = 0.1
end
