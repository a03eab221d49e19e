subsection Surface
  set File = cube.obj
end
subsection Discretization
  set Refinements = 3
end
