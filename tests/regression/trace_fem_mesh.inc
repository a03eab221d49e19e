subsection Discretization
  set Method    = TraceFEM
  set Mesh size = 0.25
end
