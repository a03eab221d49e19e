include defaults.inc

subsection Problem
  set Viscosity            = 1 + 0.5*x*y + 0.2*z
  set Friction             = 2 + y
  set Dilational viscosity = 3 + x
  set Tension              = z + x*y
  set Divergence           = 0.1*x*z
  set Force                = z - y*(1 + z); x*(1 + z) + 0.3; x*y
end
