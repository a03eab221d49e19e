subsection Surface
  set Level set = (x/1.1)^2 + y^2 + (z/0.95)^2 - 1
end
