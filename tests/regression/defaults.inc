subsection Surface
  set Level set    = x^2 + y^2/0.81 + z^2/1.21 - 1
  set Bounding box = -1.5; -1.5; -1.5; 1.5; 1.5; 1.5
end
subsection Solver
  set Tolerance = 1e-11
end
subsection Output
  set Probes    = 0.5; 0.4; 0.7
  set Integrals = moment = (1 + y)*ux + z*pressure + x*vorticity
end
