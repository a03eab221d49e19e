include defaults.inc

subsection Problem
  set Viscosity            = 1 + 0.3*a
  set Dilational viscosity = 2
  set Tension              = 3*a/(1 + a)
  set Force                = -y*b*(1 + t); x*b; 0.2
end
subsection Species a
  set Initial value = 1 + 0.4*z + 0.2*x*y + 0.1*x
  set Diffusivity   = 0.1
  set Source        = b - a^2
end
subsection Species b
  set Initial value = 1 + 0.3*x + 0.2*y*z
  set Diffusivity   = 0.2 + 0.1*z
  set Source        = 0.5*a - b
end
subsection Time
  set End  = 0.3
  set Step = 0.1
end
